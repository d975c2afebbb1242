const KNOTS_PER_MPS = 3600 / 1852;
const STAFF_PX = 24;

/** A wind barb as an SVG path whose staff points up, and the angle to turn it by. */
export function barbPath(uMps: number, vMps: number): { path: string; fromDeg: number } {
  const fromDeg = ((Math.atan2(-uMps, -vMps) * 180) / Math.PI + 360) % 360;
  let knots = Math.min(5 * Math.round((Math.hypot(uMps, vMps) * KNOTS_PER_MPS) / 5), 300);
  if (knots === 0) return { path: "M-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0", fromDeg };
  let [path, y] = [`M0 0V${-STAFF_PX}`, knots === 5 ? 4 - STAFF_PX : -STAFF_PX];
  for (; knots >= 50; knots -= 50, y += 6) path += `M0 ${y}h9l-9 5z`;
  for (; knots >= 10; knots -= 10, y += 3.5) path += `M0 ${y}l9 -4`;
  return { path: knots === 5 ? `${path}M0 ${y}l4.5 -2` : path, fromDeg };
}
