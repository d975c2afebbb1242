// Synthetic radials, for the steps that come after the moments.
import { gaussianRe, hash } from "../../drivers/simulator/random.ts";

export const RAIN = { DBZH: 30, VRADH: 6, WRADH: 1.5, ZDR: 0.6, PHIDP: 20, RHOHV: 0.99 };

/** A Gaussian of unit variance, the same for the same keys. */
export const gaussian = (...keys) => Math.SQRT2 * gaussianRe(keys.reduce(hash, 7));

/** By default, of 100 gates of 100 m from 5 km. `echoAt` gives a gate's moments, or nothing. */
export function rayOf(echoAt, { isDual = true, seconds = 0, length = 100, ...header } = {}) {
  const echoes = Array.from({ length }, (_, gate) => echoAt(gate));
  const field = (name) => Float32Array.from(echoes, (echo) => echo?.[name] ?? Number.NaN);
  const names = ["DBZH", "VRADH", "WRADH", ...(isDual ? ["ZDR", "PHIDP", "RHOHV"] : [])];
  return {
    gates: length,
    firstGateM: 5000,
    gateSpacingM: 100,
    timeUnixSeconds: 1_750_000_000 + seconds,
    azimuthDeg: 40.5,
    elevationDeg: 1,
    scan: { volume: 0, sweep: 0, mode: "ppi", fixedAngleDeg: 1 },
    pulses: 64,
    prtSeconds: [500e-6],
    resolutionSeconds: 0.667e-6,
    nyquistMps: 16,
    fields: { ...Object.fromEntries(names.map((name) => [name, field(name)])), SNRH: field("DBZH") },
    flags: Uint16Array.from(echoes, (echo) => (echo ? 0 : 1)),
    ...header,
  };
}
