// Overlaid echoes that are wide, or lie under clutter: each gate is either right or censored.
import { expect, test } from "vitest";
import { GateFlag, Pipeline } from "../../dsp/index.ts";
import { trips } from "../accuracy/studies/ambiguity.ts";
import { BEAM, configOf, echo, filter, trial } from "../accuracy/trial.ts";
import { simulatedDwells } from "../support/simulated.ts";

const percentWrong = (result, mps = 3) => result.percentKept("VRADH") - result.percentWithin("VRADH", mps);
const between = (result, from, to) => result.where(({ gate }) => gate >= from && gate < to);

/** Segment I ends at gate 150, and III starts at 300. */
const stagger = (pulses, nearDb, farDb) => [
  { waveform: { prt_us: [500, 750], pulses, first_gate_m: 124.9, gate_spacing_m: 249.827, gates: 450 } },
  echo({
    snr_db: nearDb,
    velocity_spread_mps: 31.8,
    clutter_to_noise_db: 50,
    bands: [{ from_m: 74_948, snr_db: farDb, clutter_to_noise_db: null }],
  }),
];

test.each([
  ["sachi", 64],
  ["sachi", 256],
  ["auto", 130],
  ["auto", 256],
])("%s on %i staggered pulses keeps strong near clutter out of segment III", async (name, pulses) => {
  const far = between(await trial(1, ...stagger(pulses, null, 22), filter(name)), 300, 450);
  expect(far.percentWithin("VRADH", 2.5)).toBeGreaterThan(97);
  expect(far.percentKept("WRADH")).toBeLessThan(3);
});

test.each([
  ["auto", null, 25],
  ["auto", 20, 30],
  ["auto", 20, 40],
  ["sachi", null, 25],
])("%s makes no ghost in segment I of %s dB under an overlay of %i dB", async (name, nearDb, farDb) => {
  const near = between(await trial(2, ...stagger(64, nearDb, farDb), filter(name)), 0, 150);
  expect(near.percentKept("DBZH")).toBeLessThan(2);
});

test("a filtered gate that is as strong as its overlay keeps its power", async () => {
  const near = between(await trial(2, ...stagger(64, 20, 20)), 0, 150);
  expect(near.percentKept("DBZH")).toBeGreaterThan(85);
  expect(Math.abs(near.powerBiasDb())).toBeLessThan(0.4);
});

test("dual PRF unfolds radials of different lengths", async () => {
  const configs = [100, 120].map((gates) =>
    configOf({ waveform: { prt_us: [500, 625], stagger: "radials", gates } }, echo({ velocity_mps: 41, width_mps: 1 })),
  );
  const dwells = [await simulatedDwells(configs[0], 4), await simulatedDwells(configs[1], 4)];
  const pipeline = new Pipeline(configs[0]);
  pipeline.process(dwells[0][0].dwell);
  for (const index of [1, 2, 3]) {
    const { unfolding, fields } = pipeline.process(dwells[index % 2][index].dwell);
    expect(unfolding).toBe("dual-prf");
    expect(fields.VRADH.subarray(0, 100).every((mps) => Math.abs(mps - 41) < 1)).toBe(true);
    expect(fields.VRADH.some((mps) => Math.abs(mps - 41) > 1)).toBe(false);
  }
});

const TRIP_GATES = 400;
const GATES = { first_gate_m: 93.685, gate_spacing_m: 74_948.1 / TRIP_GATES, gates: TRIP_GATES };
const inTrip = (result, trip) => between(result, trip * TRIP_GATES, (trip + 1) * TRIP_GATES);

test.each([
  ["random", null, 25, 4],
  ["random", null, 25, 7],
  ["random", 20, 35, 5],
  ["sz-8-64", null, 25, 5],
])(
  "%s: a first trip of %s dB does not take on a second of %i dB, %i m/s wide",
  async (phase_code, nearDb, farDb, width_mps) => {
    const result = await trial(
      1,
      { waveform: { ...GATES, phase_code }, simulator: { range_m: 149_896 } },
      echo({ velocity_spread_mps: 15.9, width_mps }),
      trips({ snr_db: nearDb }, { snr_db: farDb }),
    );
    expect(result.percentKept("DBZH")).toBeLessThan(nearDb === null ? 1 : 5);
  },
);

const sz2 = (echoes, { longTrips = echoes.length, pulses = 32 } = {}) =>
  trial(
    1,
    {
      waveform: GATES,
      scan: {
        cuts: [
          { ...BEAM, waveform: { prt_us: 500 * longTrips, pulses, gates: TRIP_GATES * echoes.length } },
          { ...BEAM, waveform: { phase_code: "sz-8-64" } },
        ],
      },
      simulator: { phase_error_deg: 1, uniform: { velocity_spread_mps: 15.9 } },
    },
    trips(...echoes),
  );
const EMPTY = { snr_db: null };

test.each([25, 30, 40, 60])(
  "SZ-2 finds a first trip 25 dB down under clutter of %i dB",
  async (clutter_to_noise_db) => {
    const first = inTrip(await sz2([{ snr_db: 20, clutter_to_noise_db }, { snr_db: 45 }]), 0);
    expect(first.percentWithin("VRADH", 3)).toBeGreaterThan(85);
    expect(percentWrong(first)).toBeLessThan(2.5);
  },
);

test.each([2, 3])("SZ-2 does not guess a first trip under clutter, %i trips from the strong one", async (apart) => {
  const first = inTrip(
    await sz2([{ snr_db: 20, clutter_to_noise_db: 50 }, ...Array(apart - 1).fill(EMPTY), { snr_db: 40 }]),
    0,
  );
  expect(percentWrong(first)).toBeLessThan(2.5);
});

test("SZ-2 parts the first trip from the fourth", async () => {
  const fourth = inTrip(await sz2([{ snr_db: 40 }, EMPTY, EMPTY, { snr_db: 20 }]), 3);
  expect(fourth.percentWithin("VRADH", 3)).toBeGreaterThan(85);
  expect(percentWrong(fourth)).toBeLessThan(2.5);
});

test.each([35, 45])("SZ-2 censors a wide weak trip under a wide one of %i dB", async (snr_db) => {
  const weak = inTrip(
    await sz2([
      { snr_db, width_mps: 4 },
      { snr_db: 20, width_mps: 4 },
    ]),
    1,
  );
  expect(percentWrong(weak)).toBeLessThan(2.5);
});

test.each([
  [4, 2],
  [2, 5],
])("a long PRT of %i trips gives no width for weather %i m/s wide", async (longTrips, width_mps) => {
  const weak = inTrip(
    await sz2(
      [
        { snr_db: 30, width_mps: 1 },
        { snr_db: 20, width_mps },
      ],
      { longTrips },
    ),
    1,
  );
  expect(weak.percentKept("WRADH")).toBeLessThan(1);
});

test("SZ-2 censors the clutter that a long-PRT sweep was too short to filter, and only that", async () => {
  const [cluttered, clean] = [
    inTrip(await sz2([{ snr_db: 35, clutter_to_noise_db: 60 }, { snr_db: 20 }], { pulses: 6 }), 0),
    inTrip(await sz2([{ snr_db: 35 }, { snr_db: 20 }], { pulses: 6 }), 0),
  ];
  expect(cluttered.percentKept("DBZH")).toBeLessThan(1);
  expect(cluttered.share(({ flags, got }) => flags & GateFlag.clutter && got.DBTH > 0)).toBeGreaterThan(0.99);
  expect(clean.percentWithin("VRADH", 3)).toBeGreaterThan(95);
});
