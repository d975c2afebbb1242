// One trouble at a time over a simulated profiler, with default processing: 16 gates from 300 m, and dwells of 3.3 s.
import { describe, expect, test } from "vitest";
import { EchoClass } from "../../../dsp/index.ts";
import { WindFlag } from "../../../dsp/wind/verdict.ts";
import { air, profileOf, profilerConfig } from "../../accuracy/studies/profiler.ts";
import { sweepProducts } from "../../support/simulated.ts";
import { mean, median, present } from "../../support/statistics.ts";

const SMALL = {
  waveform: { prt_us: 3200, pulses: 1024, gates: 16, first_gate_m: 300 },
  receiver: { full_scale_dbm: -15 },
  simulator: {
    seed: 21,
    adc_bits: 24,
    air: {
      snr_db: null,
      cn2: 2e-14,
      u_mps: 8,
      v_mps: -5,
      w_mps: 0,
      u_shear_per_s: 0.003,
      v_shear_per_s: -0.001,
      uw_m2_per_s2: 0,
    },
  },
};
const EVEN = { u_shear_per_s: 0, v_shear_per_s: 0 };
const BEAMS = [
  { azimuth_deg: 0, elevation_deg: 90 },
  ...[0, 90, 180, 270].map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 76 })),
];

/** Fails if a wind is over 3 m/s wrong, or is withheld with no reason. */
async function sceneOf(turns, scene, ...layers) {
  const profile = await profileOf(turns, SMALL, air(scene), ...layers);
  const { missesMps, flags } = profile;
  expect(missesMps.filter((mps) => mps > 3)).toEqual([]);
  expect(flags.filter((flag, at) => Number.isNaN(missesMps[at]) && flag === 0)).toEqual([]);
  return { ...profile, kept: (from, to) => mean(missesMps.slice(from, to).map((mps) => Number(mps >= 0))) };
}

describe("birds", () => {
  test.each([30, 100, 300])(
    "at %d a km³ have their layer, and the air around it keeps its wind",
    async (birds_per_km3) => {
      const { kept, bird_layers } = await sceneOf(6, { migration: { birds_per_km3, bottom_m: 700, top_m: 1300 } });
      expect([kept(0, 2), kept(13)]).toEqual([1, 1]);
      expect(bird_layers).toEqual([{ bottom_m: expect.closeTo(700, -2.65), top_m: expect.closeTo(1300, -2.65) }]);
    },
  );

  test("so many that they blend are not taken for rain", async () => {
    const migration = { birds_per_km3: 300, bottom_m: 1500, top_m: 4000, heading_scatter_deg: 8 };
    const { kept, flags } = await sceneOf(4, { migration }, { waveform: { first_gate_m: 2000, gates: 10 } });
    expect([kept(0), median(flags) & WindFlag.birds]).toEqual([0, WindFlag.birds]);
  });
});

test.each([
  { over_noise_db: 4, width_mps: 0.3, velocity_mps: 6, drift_mps_per_min: -2, independent_gates: false },
  { over_noise_db: 5, width_mps: 1.2, velocity_mps: -5, drift_mps_per_min: 1, independent_gates: true },
  { over_noise_db: 2, width_mps: 0.35, velocity_mps: 0.3, drift_mps_per_min: -0.5, independent_gates: true },
  { over_noise_db: -12, width_mps: 0.5, velocity_mps: -1, drift_mps_per_min: 1, independent_gates: true },
])("a carrier leaves the air its winds, and makes none above it: %j", async (carrier) => {
  const { kept } = await sceneOf(4, { top_m: 1300, carriers: [carrier] });
  expect([kept(0, 11) >= 0.85, kept(12)]).toEqual([true, 0]);
});

describe("clutter up to 1.2 km", () => {
  const SPAN = { from_m: 0, to_m: 1200, snr_db: 35 };
  const LIGHT = { ...EVEN, u_mps: 3.5, v_mps: 0.5 };

  test.each([
    ["trees in a gale", { trees: [{ ...SPAN, wind_mps: 18 }] }],
    ["fading ground", { fading_clutter: [{ ...SPAN, fading_s: 0.5 }] }],
    ["waves that come", { sea: [{ ...SPAN, velocity_mps: -0.8, width_mps: 0.5 }] }],
    ["slow waves that go", { sea: [{ ...SPAN, velocity_mps: 0.3, width_mps: 0.5 }] }],
  ])("from %s is no calm in a light wind, and leaves a fresh one to be seen", async (_, clutter) => {
    const [light, fresh] = [
      await sceneOf(4, { ...clutter, ...LIGHT }),
      await sceneOf(4, { ...clutter, u_mps: 13, v_mps: -13 }),
    ];
    expect([light.kept(10), fresh.kept(10), fresh.kept(0, 10) >= 0.8]).toEqual([1, 1, true]);
  });
});

describe("rain", () => {
  test.each([[[2]], [[1, 3]], [[1, 2]], [[0, 1, 3]], [[1, 2, 3, 4]]])(
    "that hides the air in beams %j is not set against the rest",
    async (places) => {
      const { kept } = await sceneOf(3, {
        melting_level_m: 4000,
        showers: [{ dbz: 32, beams: places.map((at) => BEAMS[at]) }],
      });
      expect(kept(0)).toBeGreaterThanOrEqual(0.8);
    },
  );

  test("that lies at zero in one beam, as the air does in two others, is no ground", async () => {
    const westerly = { ...EVEN, u_mps: 22, v_mps: 0, melting_level_m: 4000, showers: [{ dbz: 22, beams: [BEAMS[2]] }] };
    expect((await sceneOf(3, westerly)).kept(0)).toBeGreaterThanOrEqual(0.8);
  });

  test("that is steady in a calm is no carrier", async () => {
    const { kept, pairs } = await sceneOf(3, {
      ...EVEN,
      u_mps: 0.5,
      v_mps: 0,
      melting_level_m: 4000,
      showers: [{ dbz: 20 }],
    });
    const missesDb = pairs.flatMap(({ radial }) => [...radial.fields.DBZH].map((dbz) => Math.abs(dbz - 20)));
    expect([kept(0), Math.max(...missesDb) < 2]).toEqual([1, true]);
  });

  test("in a shower that passes leaves the winds", async () => {
    const { kept } = await sceneOf(12, {
      melting_level_m: 4000,
      showers: [{ dbz: 38, radius_m: 500, passes_s: 100, aside_m: 150 }],
    });
    expect(kept(0)).toBeGreaterThanOrEqual(0.8);
  });

  test.each([0, 12])("or snow, at %d dBZ, gives the wind but no Cn²", async (dbz) => {
    const { kept, flags, cn2, pairs } = await sceneOf(3, { cn2: 1e-15, melting_level_m: 0, showers: [{ dbz }] });
    // The first dwell has none before it to show that its faintest echo sinks all the time.
    const all = (name) => pairs.slice(1).flatMap(({ radial }) => [...radial.fields[name]]);
    expect([kept(0), median(flags), present(cn2), present(all("CN2"))]).toEqual([1, WindFlag.rain, [], []]);
    expect(mean(all("HCLASS").map((kind) => Number(kind === EchoClass.rain)))).toBeGreaterThan(0.95);
  });

  test("that folds behind coherent sums keeps its reflectivity", async () => {
    const folding = {
      waveform: { prt_us: 2400, pulses: 4096, gates: 8 },
      profiler: { coherent_integration: 4 },
      scan: { cuts: [{ type: "fixed", ...BEAMS[0] }] },
    };
    const { pairs } = await profileOf(0.4, SMALL, air({ melting_level_m: 4000, showers: [{ dbz: 40 }] }), folding);
    const errors = pairs.flatMap(({ radial, truth }) =>
      [...radial.fields.DBZH].map((dbz, gate) => dbz - truth.PRECIPITATION_DBZ[gate]),
    );
    expect(pairs[0].truth.PRECIPITATION_VRAD[0]).toBeLessThan(-pairs[0].radial.nyquistMps);
    expect(Math.abs(mean(errors))).toBeLessThan(1.5);
  });
});

describe("beams that fold at 25 m/s of wind", () => {
  const SLOW = { waveform: { prt_us: 9000 } };

  test("are unfolded from the winds below", async () => {
    const { kept, u_mps } = await sceneOf(
      4,
      { cn2: 2e-13, u_mps: 2, v_mps: 3, u_shear_per_s: 0.018, v_shear_per_s: 0 },
      SLOW,
    );
    expect([kept(0), u_mps.at(-1) > 30]).toEqual([1, true]);
  });

  test("give no wind where the lowest may have folded too", async () => {
    const { kept, flags } = await sceneOf(4, { ...EVEN, cn2: 2e-13, u_mps: 30 }, SLOW);
    expect([kept(0), median(flags)]).toEqual([0, WindFlag.fold]);
  });
});

test("the error grows in convection, and a wind that is too uncertain is withheld", async () => {
  const thermals = { convection: { w_mps: 1.2, top_m: 2500 } };
  const still = await sceneOf(8, {});
  const all = await profileOf(8, SMALL, air(thermals), { profiler: { max_error_mps: 20 } });
  const { flags } = await sceneOf(8, thermals);
  expect(median(present(all.error_mps))).toBeGreaterThan(2 * median(still.error_mps));
  expect(mean(all.missesMps.map((mps, at) => Number(mps <= 2 * all.error_mps[at])))).toBeGreaterThan(0.9);
  expect(flags).toContain(WindFlag.uncertain);
});

test("an echo of −18 dB, which single dwells seldom show, has its winds; noise has none", async () => {
  const weak = await sceneOf(12, { snr_db: -18 });
  const found = weak.pairs.flatMap(({ radial }) => [...radial.fields.VRADH].map((mps) => Number(Number.isFinite(mps))));
  expect([mean(found) < 0.1, weak.kept(0) > 0.9, (await sceneOf(12, { top_m: 0 })).kept(0)]).toEqual([true, true, 0]);
});

test("a carrier that drifts through zero, with no air at all, is no calm", async () => {
  const carrier = {
    over_noise_db: 3,
    width_mps: 0.45,
    velocity_mps: 0.3,
    drift_mps_per_min: -0.5,
    independent_gates: true,
  };
  expect((await sceneOf(4, { top_m: 0, carriers: [carrier] })).kept(0)).toBe(0);
});

test("two pulse widths in two beams are not one echo in every beam", async () => {
  const cuts = [0.667, 1.334].map((pulse_width_us) => ({
    type: "beam-list",
    beams: BEAMS,
    waveform: { pulse_width_us },
  }));
  expect((await sceneOf(6, { ...EVEN, u_mps: 9, v_mps: 0 }, { scan: { cuts } })).kept(0)).toBe(1);
});

test.each([
  ["over still ground", { clutter_db: 25 }],
  ["with a peak as narrow as that of trees", { turbulence_mps: 0.25 }],
])("a calm is a calm, %s", async (_, scene) => {
  const { kept, missesMps } = await sceneOf(4, { ...EVEN, u_mps: 0, v_mps: 0, ...scene });
  expect([kept(0), Math.max(...missesMps) < 0.6]).toEqual([1, true]);
});

test("a lone wind that turns about for one period is withheld as an outlier", async () => {
  const config = profilerConfig(SMALL, { waveform: { gates: 1 }, profiler: { period_min: 1 } });
  // In the fifth minute, the beams are cabled the wrong way round.
  const miscabled = (radial) => {
    if (Math.floor(radial.timeUnixSeconds / 60) % 60 === 4 && radial.elevationDeg < 90)
      radial.azimuthDeg = (radial.azimuthDeg + 180) % 360;
  };
  const { products } = await sweepProducts(config, 93, miscabled);
  expect(products.filter(({ complete }) => complete).map(({ flags }) => flags[0])).toEqual([
    0,
    0,
    0,
    0,
    WindFlag.outlier,
  ]);
});
