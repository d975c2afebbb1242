import { useEffect, useMemo, useState } from "preact/hooks";
import { modeNamed } from "../../../../config/modes/index.ts";
import { GateFlag } from "../../../../dsp/data/radial.ts";
import type { Accumulation } from "../../../messages/products.ts";
import type { Response } from "../../../messages/requests.ts";
import { clockOf } from "../../picture/overlay.ts";
import { packed, Sweep } from "../../picture/sweep.ts";
import { Choice } from "../parts/choice.tsx";
import { Picture } from "../parts/picture.tsx";
import { session } from "../session.ts";
import type { Watched } from "../watched.ts";

const REFRESH_MS = 30_000;

function mapOf({ depth_mm, azimuth_step_deg: stepDeg, range_step_m: stepM, time }: Accumulation): Sweep {
  const sweep = new Sweep("ppi");
  const shared = { time, elevation_deg: 0, first_gate_m: stepM / 2, gate_spacing_m: stepM, nyquist_mps: 1 };
  depth_mm.forEach((depths, at) => {
    // A dry cell is left empty, and one that was never seen is shown as hidden.
    const flags = Uint16Array.from(depths, (depth) => (depth === null ? GateFlag.missing : 0));
    const depth = packed(depths.map((mm) => mm || null));
    sweep.add({ ...shared, azimuth_deg: (at + 0.5) * stepDeg, fields: { depth }, flags }, stepDeg);
  });
  return sweep;
}

/** The period under way, asked for again while it is shown. */
function useTotals(minutes: number | undefined): Response<"totals"> | undefined {
  const [answer, setAnswer] = useState<Response<"totals">>();
  useEffect(() => {
    setAnswer(undefined);
    if (minutes === undefined) return undefined;
    const ask = () => void session.ask("totals", { period_min: minutes }).then(setAnswer);
    const timer = setInterval(ask, REFRESH_MS);
    ask();
    return () => clearInterval(timer);
  }, [minutes]);
  return answer;
}

export function RainView({ watched: { site, products } }: { watched: Watched }) {
  const config = session.fleet.sites.get(site)?.config?.config;
  const mapsRain = modeNamed(config?.mode)?.gathers === "sweeps";
  const periods = config && mapsRain ? config.products.accumulation.periods_min : [];
  const [chosen, choose] = useState<string>();
  const period = chosen ?? (periods.length > 0 ? `${periods[0]}` : "");
  const answer = useTotals(period ? Number(period) : undefined);
  const [total, { rain }] = [answer?.accumulation ?? products.accumulation, products];
  const sweep = useMemo(() => total && mapOf(total), [total]);
  if (!config || !mapsRain) return <p>Only a weather radar maps rain.</p>;
  const options = periods.map((minutes): [string, string] => [`${minutes}`, `These ${minutes} min, so far`]);
  const captions = () => ({
    left: total ? `${clockOf(total.start_time).slice(0, 5)} to ${clockOf(total.time).slice(0, 5)} UTC` : "",
    right: total ? `${Number((total.coverage * total.period_min).toFixed(1))} min seen` : "",
  });
  return (
    <>
      <div class="controls">
        <Choice label="Period" value={period} options={[...options, ["", "The last that ended"]]} onChoose={choose} />
      </div>
      {sweep ? (
        <Picture sweep={sweep} quantity="depth" captions={captions} />
      ) : (
        <p>{period ? (answer?.message ?? "Asking…") : "No period has ended since this page could hear of it."}</p>
      )}
      {rain && rain.points.length > 0 && (
        <table class="words">
          <tr>
            <th>Point</th>
            <th>Now, mm/h</th>
            <th>Period, mm</th>
          </tr>
          {rain.points.map(({ name, rate_mm_per_h }) => (
            <tr key={name}>
              <td>{name}</td>
              <td>{rate_mm_per_h ?? "unknown"}</td>
              <td>{total?.points.find((point) => point.name === name)?.depth_mm ?? "unknown"}</td>
            </tr>
          ))}
        </table>
      )}
    </>
  );
}
