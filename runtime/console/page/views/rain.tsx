import { useMemo } from "preact/hooks";
import { GateFlag } from "../../../../dsp/data/radial.ts";
import type { Accumulation } from "../../../products/messages.ts";
import { clockOf } from "../../picture/overlay.ts";
import { packed, Sweep } from "../../picture/sweep.ts";
import { Picture } from "../parts/picture.tsx";
import type { Watched } from "../watched.ts";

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

export function RainView({ watched: { products } }: { watched: Watched }) {
  const { accumulation: total, rain } = products;
  const sweep = useMemo(() => total && mapOf(total), [total]);
  const captions = () => ({
    left: total
      ? `${total.period_min} min${total.complete ? "" : ", unfinished"}, ${Math.round(100 * total.coverage)}% seen`
      : "",
    right: total ? `to ${clockOf(total.time)} UTC` : "",
  });
  return (
    <>
      {sweep ? (
        <Picture sweep={sweep} quantity="depth" captions={captions} />
      ) : (
        <p>
          No accumulation yet. A weather radar sends one as each period of the clock ends. RATE in the sweep view is the
          rain now.
        </p>
      )}
      {rain && rain.points.length > 0 && (
        <table class="words">
          <tr>
            <th>Point</th>
            <th>Now, mm/h</th>
            <th>Last period, mm</th>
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
