import { describe, expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { uniform } from "../../drivers/simulator/random.ts";
import { EchoClass, GateFlag } from "../../dsp/data/radial.ts";
import { hildebrandSekhon } from "../../dsp/profiler/cleaning.ts";
import { largestGroup } from "../../dsp/wind/consensus.ts";
import { WindFlag } from "../../dsp/wind/verdict.ts";
import { air, profileOf, profilerConfig } from "../accuracy/studies/profiler.ts";
import { FIXED, startRig } from "../support/rig.ts";
import { sweepProducts } from "../support/simulated.ts";
import { mean, median, present, rms } from "../support/statistics.ts";

const EAST = { azimuth_deg: 90, elevation_deg: 76 };
const oneBeam = (beam = EAST) => ({ scan: { cuts: [{ type: "fixed", ...beam }] } });

async function beamOf(config, dwells = 3) {
  const { pairs, radials } = await sweepProducts(config, dwells);
  const errors = (name) =>
    pairs.flatMap(({ radial, truth }) => [...radial.fields[name]].map((value, gate) => value - truth[name][gate]));
  return { radials, errors, kept: present(errors("VRADH")).length / errors("VRADH").length };
}

test.each([1, 16])("Hildebrand and Sekhon's noise under a wide peak, from %d spectra", (averaged) => {
  const noises = Array.from({ length: 50 }, (_, trial) => {
    const draw = (bin) =>
      mean(Array.from({ length: averaged }, (_, at) => -Math.log(1 - uniform(trial, bin * 16 + at))));
    return hildebrandSekhon(
      new Float32Array(256).map((_, bin) => draw(bin) * (1 + 300 * Math.exp(-(((bin - 99) / 12) ** 2)))),
      averaged,
    );
  });
  expect(Math.abs(mean(noises) - 1)).toBeLessThan(averaged === 1 ? 0.25 : 0.06);
});

test("a consensus is the largest group, and of equals the tightest", () => {
  expect(largestGroup([9, 1, Number.NaN, 2.9, 1.5, 9.1], 2)).toEqual([1, 4, 3]);
  expect(largestGroup([1, 2.5, 9, 9.1], 2)).toEqual([2, 3]);
});

describe("one beam", () => {
  test.each([
    { estimator: "gaussian-fit" },
    { estimator: "moments" },
    { window: "blackman", fft_points: 96 },
    { coherent_integration: 2, fft_points: 64 },
  ])("has the air's moments with %j", async (profiler) => {
    const { errors, kept } = await beamOf(profilerConfig(oneBeam(), { profiler }));
    expect(kept).toBe(1);
    expect(rms(errors("VRADH"))).toBeLessThan(0.1);
    expect(Math.abs(mean(errors("WRADH")))).toBeLessThan(0.05);
    expect(Math.abs(mean(errors("DBZH")))).toBeLessThan(0.4);
  });

  test.each([
    ["spano-8", 5.337],
    ["spano-4", 2.669],
    ["complementary-8", 5.337],
  ])("is decoded from %s down to the first gate, with random phases too", async (pulse_code, pulse_width_us) => {
    const waveform = { pulse_code, pulse_width_us, gates: 12, phase_code: "random" };
    const config = createConfig(
      { ...oneBeam(), waveform, ...air({ snr_db: 20, clutter_db: null, u_shear_per_s: 0.01 }) },
      "profiler",
    );
    const { errors } = await beamOf(config, 1);
    expect(Math.max(...errors("VRADH").map(Math.abs))).toBeLessThan(0.3);
    expect(Math.max(...errors("DBZH").map(Math.abs))).toBeLessThan(2);
  });

  test("keeps an echo at rest under clutter 40 dB stronger", async () => {
    const still = {
      snr_db: -5,
      clutter_db: 40,
      clutter_range_m: 1e5,
      u_mps: 0,
      v_mps: 0,
      u_shear_per_s: 0,
      v_shear_per_s: 0,
    };
    const { errors, kept } = await beamOf(profilerConfig(oneBeam({ azimuth_deg: 0, elevation_deg: 90 }), air(still)));
    expect(kept).toBeGreaterThan(0.95);
    expect(rms(present(errors("VRADH")))).toBeLessThan(0.15);
    expect(Math.abs(mean(present(errors("DBZH"))))).toBeLessThan(1);
  });

  const withAndWithout = (scene, without) =>
    Promise.all(
      [{}, without].map((profiler) => beamOf(profilerConfig(oneBeam(), air({ snr_db: -5, ...scene }), { profiler }))),
    );

  test("is rid of a passing bird near its velocity, which would otherwise mislead it", async () => {
    const birds = [{ ...EAST, range_m: 150, gates: 20, velocity_mps: 2.8, share: 0.25 }];
    const [cleaned, raw] = await withAndWithout({ birds }, { reject_transients: false });
    expect(rms(present(cleaned.errors("VRADH")))).toBeLessThan(0.15);
    expect(rms(present(raw.errors("VRADH")))).toBeGreaterThan(0.4);
  });

  test("is rid of a tone in every gate, which would otherwise be an echo where there is no air", async () => {
    const [cleaned, raw] = await withAndWithout(
      { interference_mps: -4, top_m: 2000 },
      { reject_lines: false, reject_transients: false },
    );
    const aloft = ({ radials }) => present(radials.flatMap(({ fields }) => [...fields.VRADH.subarray(21)])).length;
    expect(rms(present(cleaned.errors("VRADH")))).toBeLessThan(0.15);
    expect([aloft(cleaned), aloft(raw)]).toEqual([0, 3 * 19]);
  });

  test("follows the air past a bird that stays, and flags one that is alone", async () => {
    const birds = [1000, 3500].map((range_m) => ({ ...EAST, range_m, velocity_mps: -7, share: 1, over_echo_db: 15 }));
    const { errors, radials } = await beamOf(profilerConfig(oneBeam(), air({ top_m: 2500, birds })));
    expect(Math.max(...present(errors("VRADH")).map(Math.abs))).toBeLessThan(0.3);
    expect(radials.map(({ flags }) => [flags[8], flags[33], flags[38]])).toEqual(
      Array(3).fill([0, GateFlag.incoherent | GateFlag.nonWeather, GateFlag.noise]),
    );
  });

  test("tells rain from the air over it", async () => {
    const { errors, radials } = await beamOf(
      profilerConfig(oneBeam(), air({ snr_db: 0, rain_dbz: 28, top_m: 3000 }), { radar: { peak_power_w: 5000 } }),
    );
    const over = (name) => radials.flatMap(({ fields }) => [...fields[name].subarray(15, 29)]);
    expect(median(over("HCLASS"))).toBe(EchoClass.clearAir);
    expect(Math.abs(median(present(errors("VRADH"))))).toBeLessThan(0.15);
    // Such rain falls at 5.5 m/s.
    expect(median(present(over("VRADH").map((mps, at) => mps - over("VRAIN")[at])))).toBeCloseTo(5.36, 0.5);
    expect(median(over("DBZH"))).toBeCloseTo(28, 0);
  });
});

describe("several beams", () => {
  const beams = (...list) => ({
    scan: {
      cuts: [
        { type: "beam-list", beams: list.map(([azimuth_deg, elevation_deg]) => ({ azimuth_deg, elevation_deg })) },
      ],
    },
  });

  test("three at any azimuths and tilts give the wind on common heights, and say that it is unchecked", async () => {
    const { missesMps, flags, w_mps } = await profileOf(3, beams([37, 70], [151, 78], [280, 74]));
    expect(present(missesMps).length).toBeGreaterThan(37);
    expect(rms(present(missesMps))).toBeLessThan(0.3);
    expect([median(flags), median(w_mps)]).toEqual([WindFlag.unchecked, expect.closeTo(0.2, 1)]);
  });

  test("one that drops out is named, and the rest are used", async () => {
    const { missesMps, flags, beams: heard, uw_m2_per_s2 } = await profileOf(3, air({ dead_beams: [EAST] }));
    expect(rms(missesMps)).toBeLessThan(0.3);
    expect(new Set(flags)).toEqual(new Set([WindFlag.beamMissing]));
    expect(heard.filter(({ silent }) => silent)).toEqual([{ ...EAST, dwells: 3, silent: true }]);
    expect(present(uw_m2_per_s2)).toEqual([]);
  });

  test("beams that disagree give no wind", async () => {
    // The east beam points 25° lower than it says.
    const misnamed = (radial) => void (radial.azimuthDeg === 90 && Object.assign(radial, { elevationDeg: 76 }));
    const config = profilerConfig(
      beams([0, 90], [0, 76], [90, 51], [180, 76], [270, 76]),
      air({ u_mps: 8, u_shear_per_s: 0 }),
    );
    const { u_mps, flags } = (await sweepProducts(config, 10, misnamed)).product("wind_profile");
    expect([present(u_mps), median(flags)]).toEqual([[], WindFlag.inconsistent]);
  });

  test("rain that hides the air still gives the wind, but no turbulence", async () => {
    const profile = await profileOf(2, air({ snr_db: -30, rain_dbz: 25, top_m: 3000 }));
    expect(rms(present(profile.missesMps))).toBeLessThan(0.6);
    expect([median(profile.flags), present(profile.cn2), present(profile.turbulence_mps)]).toEqual([
      WindFlag.rain,
      [],
      [],
    ]);
  });

  test("periods follow the clock, and the unfinished one says so", async () => {
    const { products } = await profileOf(2, { profiler: { period_min: 1 }, waveform: { gates: 4 } });
    expect(products.filter(({ complete }) => complete)).toMatchObject([
      { start_time: "2025-06-01T12:00:00.000Z", time: "2025-06-01T12:01:00.000Z" },
    ]);
    expect(products.at(-1)).toMatchObject({ complete: false, time: "2025-06-01T12:01:13.726Z" });
  });
});

test("an SPI board sends a Spano set and sums each code's pulses, and the echo is still decoded", async () => {
  const values = {
    receiver: { type: "spi", spi: { coherent_sums: 2 } },
    antenna: { type: "fixed" },
    waveform: { gates: 10, pulses: 16_384 },
    scan: { cuts: [{ ...FIXED, ...EAST }] },
    ...air({ snr_db: 20, u_shear_per_s: 0, clutter_db: null }),
  };
  const rig = await startRig(createConfig(values, "profiler"), {
    mostDuty: 0.2,
    pointing: () => ({ azimuthDeg: 90, elevationDeg: 76 }),
  }).runFor(1.8);
  const [{ entries, chips }] = rig.board.tablesTaken;
  expect([rig.faults(), entries.length, chips.length, [...chips.subarray(0, 6)]]).toEqual([
    [],
    16,
    256,
    [255, 128, 255, 0, 255, 0],
  ]);
  const [{ fields, pulses }] = rig.radials;
  expect([pulses, mean([...fields.VRADH])]).toEqual([8192, expect.closeTo(1.4, 0.7)]);
  expect(Math.abs(fields.SNRH[9] - 20)).toBeLessThan(2.5);
});
