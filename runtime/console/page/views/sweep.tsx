import { useState } from "preact/hooks";
import { captionsOf } from "../../picture/overlay.ts";
import { Choice } from "../parts/choice.tsx";
import { useField } from "../parts/field-choice.tsx";
import { Picture } from "../parts/picture.tsx";
import type { Spot } from "../parts/readout.ts";
import type { Watched } from "../watched.ts";

export function SweepView({ watched }: { watched: Watched }) {
  const [cut, setCut] = useState("");
  const sweep = watched.cuts.get(cut) ?? watched.following;
  const { field, control } = useField(sweep?.latest, sweep?.latest?.fields.CN2 ? "SNRH" : "DBZH");
  if (!sweep) return <p>Waiting for the first radial.</p>;
  const cuts = [...watched.cuts.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const options = ["", ...cuts].map((name): [string, string] => [name, name || "Follow the beam"]);
  const pick = ({ ray: { azimuth_deg, elevation_deg }, rangeM }: Spot) => {
    watched.spot = { range_m: rangeM, azimuth_deg, elevation_deg };
    location.hash = `#/${watched.site}/signal`;
  };
  return (
    <>
      <div class="controls">
        {control}
        <Choice label="Cut" value={watched.cuts.has(cut) ? cut : ""} options={options} onChoose={setCut} />
      </div>
      <Picture
        key={sweep.kind}
        sweep={sweep}
        quantity={field}
        captions={(widthPx) => captionsOf(sweep, watched.site, widthPx)}
        onPick={pick}
      />
    </>
  );
}
