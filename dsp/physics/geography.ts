import { wrapDeg } from "./angles.ts";
import { RAD_PER_DEG } from "./units.ts";

const EARTH_RADIUS_M = 6_371_000;

interface Place {
  latitudeDeg: number;
  longitudeDeg: number;
}

/** Along the great circle, on a sphere. That is good to 0.5% of the distance. */
export function bearingOf(from: Place, to: Place): { azimuthDeg: number; rangeM: number } {
  const [a, b, east] = [from.latitudeDeg, to.latitudeDeg, to.longitudeDeg - from.longitudeDeg].map(
    (deg) => deg * RAD_PER_DEG,
  );
  const x = Math.cos(b) * Math.sin(east);
  const y = Math.cos(a) * Math.sin(b) - Math.sin(a) * Math.cos(b) * Math.cos(east);
  const z = Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(east);
  return {
    azimuthDeg: wrapDeg(Math.atan2(x, y) / RAD_PER_DEG),
    rangeM: EARTH_RADIUS_M * Math.atan2(Math.hypot(x, y), z),
  };
}
