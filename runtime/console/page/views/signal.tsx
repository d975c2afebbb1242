import { useEffect, useState } from "preact/hooks";
import { valueIn } from "../../../messages/codec.ts";
import type { Response } from "../../../messages/requests.ts";
import { scaleOf } from "../../picture/scales.ts";
import { gatesOf, reachMOf } from "../../picture/sweep.ts";
import { Chart } from "../parts/chart.tsx";
import { useField } from "../parts/field-choice.tsx";
import { session } from "../session.ts";
import type { Watched } from "../watched.ts";
import { ProbeCharts } from "./probe.tsx";

const REPEAT_MS = 1000;

export function SignalView({ watched }: { watched: Watched }) {
  const { latest, spot } = watched;
  const { field, control } = useField(latest, "SNRH");
  const [typed, setTyped] = useState({
    range: String(spot ? spot.range_m / 1000 : ""),
    azimuth: spot?.azimuth_deg?.toFixed(1) ?? "",
    elevation: spot?.elevation_deg?.toFixed(1) ?? "",
  });
  const [answer, setAnswer] = useState<Response<"probe">>();
  const [isWaiting, setWaiting] = useState(false);
  const [repeats, setRepeats] = useState(false);
  const usualKm = latest ? Number((reachMOf(latest) / 4000).toPrecision(2)) : 1;
  const probe = async () => {
    const angleOf = (text: string) => (text === "" ? undefined : Number(text));
    const [azimuth_deg, elevation_deg] = [typed.azimuth, typed.elevation].map(angleOf);
    setWaiting(true);
    setAnswer(
      await session.ask("probe", { range_m: 1000 * Number(typed.range || usualKm), azimuth_deg, elevation_deg }),
    );
    setWaiting(false);
  };
  useEffect(() => void (spot && probe()), []);
  useEffect(() => {
    const timer = repeats && !isWaiting ? setTimeout(probe, REPEAT_MS) : undefined;
    return () => clearTimeout(timer);
  }, [repeats, isWaiting, typed]);
  if (!latest) return <p>No radial has come yet. None is sent while mqtt.radials.fields is empty.</p>;

  const gates = Array.from({ length: gatesOf(latest) }, (_, gate) => gate);
  const values = latest.fields[field];
  const input = (name: keyof typeof typed, label: string, placeholder: string) => (
    <label>
      {label}{" "}
      <input
        type="number"
        step="any"
        placeholder={placeholder}
        value={typed[name]}
        onInput={(event) => setTyped({ ...typed, [name]: event.currentTarget.value })}
      />
    </label>
  );
  const submit = (event: Event) => {
    event.preventDefault();
    void probe();
  };
  return (
    <>
      <form class="controls" onSubmit={submit}>
        {control}
        {input("range", "Range, km", String(usualKm))}
        {input("azimuth", "Azimuth", "any")}
        {input("elevation", "Elevation", "any")}
        <button type="submit">Get I/Q</button>
        <label>
          <input type="checkbox" checked={repeats} onChange={() => setRepeats(!repeats)} /> Repeat
        </label>
        {isWaiting && <span class="faint">Waiting for the beam…</span>}
      </form>
      {answer && !answer.ok && (
        <p class="fault" role="alert">
          {answer.message}
        </p>
      )}
      <div class="cards">
        <Chart
          title={`A-scope, az ${latest.azimuth_deg.toFixed(1)}° el ${latest.elevation_deg.toFixed(1)}°`}
          xLabel="Range (km)"
          yLabel={scaleOf(field, 1).unit || field}
          x={gates.map((gate) => (latest.first_gate_m + gate * latest.gate_spacing_m) / 1000)}
          traces={[{ label: field, values: gates.map((gate) => (values ? valueIn(values, gate) : null)) }]}
        />
        {answer?.probe && <ProbeCharts probe={answer.probe} />}
      </div>
    </>
  );
}
