import { clockOf } from "../../picture/overlay.ts";
import { Barbs } from "../parts/barbs.tsx";
import { Chart } from "../parts/chart.tsx";
import type { Watched } from "../watched.ts";

export function WindView({ watched: { profiles, products } }: { watched: Watched }) {
  const [latest, apparent] = [profiles.at(-1), products.apparent_wind];
  if (apparent)
    return (
      <Chart
        title={`Apparent wind, ${clockOf(apparent.time)} UTC`}
        xLabel="Range (km)"
        yLabel="m/s"
        isUpright
        x={apparent.range_m.map((rangeM) => rangeM / 1000)}
        traces={[
          { label: "Across the beam, right", values: apparent.right_mps },
          { label: "Across it, to higher elevation", values: apparent.up_mps },
        ]}
      />
    );
  if (!latest)
    return (
      <p>
        No wind profile yet. One comes after a PPI above 2° with echo around the circle, or after a profiler's round of
        beams.
      </p>
    );
  const isOpen = latest.method === "dbs" && !latest.complete;
  const end = 2 + latest.u_mps.findLastIndex((u) => u !== null);
  const traces = [
    { label: "u, east", values: latest.u_mps },
    { label: "v, north", values: latest.v_mps },
    { label: "w, up", values: latest.w_mps },
  ];
  return (
    <div class="cards">
      <Chart
        title={`Wind profile (${latest.method.toUpperCase()}), ${clockOf(latest.time)} UTC${isOpen ? ", period unfinished" : ""}`}
        xLabel="Height (km)"
        yLabel="m/s"
        isUpright
        x={latest.height_m.slice(0, end).map((heightM) => heightM / 1000)}
        traces={traces
          .filter(({ values }) => values.some((value) => value !== null))
          .map(({ label, values }) => ({ label, values: values.slice(0, end) }))}
      />
      <section class="card">
        <h2>Wind by time and height</h2>
        <Barbs profiles={profiles} />
      </section>
    </div>
  );
}
