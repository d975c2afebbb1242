// Scenes in which a wrong number is easy to give.
import { expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { WindFlag } from "../../dsp/wind/verdict.ts";
import { air, profileOf } from "../accuracy/studies/profiler.ts";
import { sweepProducts, uniformConfig } from "../support/simulated.ts";
import { mean, present, rms } from "../support/statistics.ts";

const FEW = { waveform: { gates: 6 } };
const STEADY = { snr_db: -10, u_mps: 6, v_mps: -3, u_shear_per_s: 0, v_shear_per_s: 0 };

test("a cell with a sharp edge is corrected whole, in coarse gates too", async () => {
  const bands = [
    { from_m: 5000, to_m: 12_000, dbz: 50, kdp_deg_per_km: 4.5 },
    { from_m: 12_000, to_m: 20_000, dbz: 35 },
  ];
  const config = uniformConfig({ snr_db: null, bands }, { waveform: { gates: 80, gate_spacing_m: 250 } });
  const { pairs } = await sweepProducts(config, 6);
  const missesDb = pairs.map(({ radial, truth }) => radial.fields.PIA[65] - truth.PIA[65]);
  expect(pairs[0].truth.PIA[65]).toBeGreaterThan(14);
  expect(Math.abs(mean(missesDb))).toBeLessThan(1);
});

test("a beam with a bird that stays on the air's echo is left out", async () => {
  const bird = { azimuth_deg: 90, elevation_deg: 76, range_m: 150, gates: 6, velocity_mps: 2.6, share: 1 };
  const { missesMps, flags } = await profileOf(3, FEW, air({ ...STEADY, snr_db: -3, birds: [bird] }));
  expect(rms(missesMps)).toBeLessThan(0.7);
  expect(flags).toContain(WindFlag.beamMissing);
});

test("an even wind in coarse bins is not taken for a tone", async () => {
  const coarse = { waveform: { gates: 10 }, profiler: { fft_points: 32 } };
  const { missesMps } = await profileOf(2, coarse, air({ ...STEADY, snr_db: 0, u_mps: 9, turbulence_mps: 0.2 }));
  expect(rms(missesMps)).toBeLessThan(0.7);
});

test("a sound echo that folds gives no temperature", async () => {
  const values = {
    waveform: { gates: 4, pulses: 16_384, pulse_code: "none", pulse_width_us: 0.667 },
    scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 90 }] },
    ...air({ snr_db: 0, clutter_db: null }),
  };
  const kept = async (expected_k) => {
    const { radials } = await sweepProducts(
      createConfig({ ...values, profiler: { rass: { expected_k } } }, "profiler-rass"),
      1,
    );
    return present([...radials[0].fields.TV]).length;
  };
  expect([await kept(275), await kept(258), await kept(322)]).toEqual([4, 0, 0]);
});

test("spaced antennas give no wind from a faint and turbulent echo", async () => {
  const values = { waveform: { gates: 4 }, ...air({ snr_db: 0, turbulence_mps: 1.5 }) };
  const { product } = await sweepProducts(createConfig(values, "spaced-antenna"), 1);
  expect(present(product("apparent_wind").right_mps)).toEqual([]);
});
