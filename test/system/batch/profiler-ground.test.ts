// A profiler over ground whose spectrum is wide.
import { expect, test } from "vitest";
import { WindFlag } from "../../../dsp/wind/verdict.ts";
import { profileOf } from "../../accuracy/studies/profiler.ts";
import { mean, present, rms } from "../../support/statistics.ts";

const FEW = { waveform: { gates: 6 } };
const STEADY = { snr_db: -10, u_mps: 6, v_mps: -3, u_shear_per_s: 0, v_shear_per_s: 0 };
const ground = (width_mps, scene = {}) => ({
  simulator: { clutter: { width_mps }, air: { ...STEADY, clutter_db: 25, clutter_range_m: 1e5, ...scene } },
});

test("ground as wide as the filter allows does not slow the wind", async () => {
  const { u_mps, missesMps } = await profileOf(6, FEW, ground(0.1));
  expect(Math.abs(mean(u_mps) - 6)).toBeLessThan(0.25);
  expect(rms(missesMps)).toBeLessThan(0.7);
});

test.each([0.2, 0.3])("ground of %d m/s is not taken for a calm", async (widthMps) => {
  const light = await profileOf(4, FEW, ground(widthMps));
  const strong = await profileOf(15, FEW, ground(widthMps, { u_mps: 11, v_mps: -10 }));
  const alone = await profileOf(2, FEW, ground(widthMps, { snr_db: -40, clutter_db: 55 }));
  expect(Math.max(0, ...present(light.missesMps))).toBeLessThan(2);
  expect(rms(strong.missesMps)).toBeLessThan(0.7);
  expect([present(alone.u_mps), alone.flags.includes(WindFlag.ground)]).toEqual([[], true]);
});
