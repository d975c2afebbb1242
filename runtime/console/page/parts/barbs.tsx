import type { BeamProfile, WindProfile } from "../../../messages/products.ts";
import { clockOf } from "../../picture/overlay.ts";
import { roundSteps } from "../../picture/scales.ts";
import { barbPath } from "./barb-path.ts";
import { useSize } from "./size.ts";

const [HEIGHT_PX, LEFT_PX, EDGE_PX, APART_PX] = [440, 76, 30, 19];

/** Time runs to the right. Profiles and heights too close to draw apart are left out, the newest and the lowest last. */
export function Barbs({ profiles }: { profiles: (WindProfile | BeamProfile)[] }) {
  const { ref, width } = useSize<HTMLDivElement>();
  const timesMs = profiles.map(({ time }) => Date.parse(time));
  const endMs = Math.max(...timesMs);
  const spanMs = Math.max(endMs - Math.min(...timesMs), 60_000);
  const topM = Math.max(
    1000,
    ...profiles.map(({ height_m, u_mps }) => height_m[u_mps.findLastIndex((u) => u !== null)] ?? 0),
  );
  const xOf = (ms: number) => width - EDGE_PX - ((endMs - ms) / spanMs) * (width - LEFT_PX - EDGE_PX);
  const yOf = (heightM: number) => HEIGHT_PX - EDGE_PX - (heightM / topM) * (HEIGHT_PX - 2 * EDGE_PX);
  const [barbs, labels] = [[] as preact.JSX.Element[], [] as preact.JSX.Element[]];
  let [lastX, labelX] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (const { time, height_m, u_mps, v_mps } of profiles.toReversed()) {
    const x = xOf(Date.parse(time));
    if (lastX - x < 1.6 * APART_PX) continue;
    lastX = x;
    if (labelX - x > 75) {
      labelX = x;
      labels.push(
        <text x={x} y={HEIGHT_PX - 4} text-anchor="middle">
          {clockOf(time)}
        </text>,
      );
    }
    let lastY = Number.POSITIVE_INFINITY;
    height_m.forEach((heightM, at) => {
      const [u, v, y] = [u_mps[at], v_mps[at], yOf(heightM)];
      if (u === null || v === null || lastY - y < APART_PX) return;
      lastY = y;
      const { path, fromDeg } = barbPath(u, v);
      barbs.push(
        <path class="barb" d={path} transform={`translate(${x} ${y}) rotate(${fromDeg})`}>
          <title>{`${Math.hypot(u, v).toFixed(1)} m/s from ${fromDeg.toFixed(0)}° at ${heightM} m`}</title>
        </path>,
      );
    });
  }
  return (
    <div ref={ref}>
      <svg class="barbs" height={HEIGHT_PX} role="img" aria-label="Wind barbs by time and height">
        {roundSteps(0, topM / 1000, 7).map((km) => (
          <g key={km}>
            <path d={`M48 ${yOf(1000 * km)}H${width}`} stroke="#2e3744" />
            <text x={44} y={yOf(1000 * km) + 4} text-anchor="end">
              {km} km
            </text>
          </g>
        ))}
        {labels}
        <g stroke="#56b4e9" fill="#56b4e9" stroke-width="1.4">
          {barbs}
        </g>
      </svg>
      <small>
        The staff points to where the wind comes from. A half barb is 5 knots, a barb 10 and a pennant 50. Times are
        UTC.
      </small>
    </div>
  );
}
