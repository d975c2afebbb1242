import { expect } from "vitest";
import { BEAM } from "../accuracy/trial.ts";
import { sets } from "./cli.ts";
import { median, present } from "./statistics.ts";

const WINDY = { scene: "uniform", uniform: { velocity_mps: 21, clutter_to_noise_db: 45 } };
const FOLDED_MPS = 21 - 31.859;
export const ONE_BEAM = { cuts: [{ ...BEAM, radials: 1000 }] };
const SZ = {
  waveform: { first_gate_m: 374.74, gate_spacing_m: 749.481, gates: 100 },
  scan: {
    cuts: [
      { ...BEAM, waveform: { prt_us: 1000, pulses: 32, gates: 200 } },
      { ...BEAM, radials: 3, waveform: { phase_code: "sz-8-64" } },
    ],
  },
  simulator: { scene: "uniform", uniform: { velocity_mps: 21, bands: [{ to_m: 74_948, snr_db: 35 }] } },
};

/** The unfolding that a radial names, the settings, and the velocity and the gates that it must then have. */
export const METHODS = [
  ["none", { processing: { clutter: { filter: "clean-ap" }, width: "hybrid", interference: true } }, FOLDED_MPS, 100],
  ["staggered", { waveform: { prt_us: [500, 625] } }, 21, 100],
  ["staggered", { waveform: { prt_us: [750, 500] }, processing: { clutter: { filter: "sachi" } } }, 21, 100],
  ["dual-prf", { waveform: { prt_us: [500, 750], stagger: "radials" } }, 21, 100],
  ["first-trip", { waveform: { phase_code: "random", pulse_code: "chirp", pulse_width_us: 4.003 } }, FOLDED_MPS, 100],
  ["sz-2", SZ, FOLDED_MPS, 200],
];

export const flagsOf = (values) => [
  ...sets({ "waveform.gates": 100, scan: ONE_BEAM, ...(values.simulator ? {} : { simulator: WINDY }) }),
  ...sets(values),
];

export function expectScene({ fields }, velocityMps, gates) {
  expect(fields.VRADH.length).toBe(gates);
  expect(present(fields.VRADH).filter((mps) => Math.abs(mps - velocityMps) < 3).length).toBeGreaterThan(0.9 * gates);
  expect(Math.abs(median(present(fields.ZDR)) - 1)).toBeLessThan(0.3);
}
