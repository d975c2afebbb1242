import { expect, test } from "vitest";
import { GateFlag, Pipeline } from "../../dsp/index.ts";
import { szPhaseRad } from "../../dsp/waveforms/phase-codes.ts";
import { inTrip, szScan, trips } from "../accuracy/studies/ambiguity.ts";
import { BEAM, configOf, echo, filter, trial } from "../accuracy/trial.ts";
import { metadata, pulses } from "../support/iwrf-bytes.ts";
import { processPackets } from "../support/recording.ts";
import { simulatedDwells } from "../support/simulated.ts";
import { wrapped } from "../support/statistics.ts";

/** 300 gates to the short PRT's range and 450 to the long's: segment I ends at gate 150, and III starts at 300. */
const segments = (prt_us, near, far) => [
  { waveform: { prt_us, first_gate_m: 124.9, gate_spacing_m: 249.827, gates: 450 } },
  echo({
    velocity_mps: 20,
    zdr_db: 2,
    ...near,
    bands: [
      { from_m: 37_474, snr_db: 20, clutter_to_noise_db: null },
      { from_m: 74_948, velocity_mps: -25, zdr_db: -1, ...far },
    ],
  }),
];
const bySegment = (result) =>
  [0, 1, 2].map((segment) => result.where(({ gate }) => Math.floor(gate / 150) === segment));
const overlaidShare = (result) => result.share(({ flags }) => flags & GateFlag.overlaid);

test.each([
  [[500, 750], 35, 20],
  [[750, 500], 35, 20],
  [[500, 750], 20, 35],
  [[750, 500], 20, 35],
])(
  "a stagger of %j, with %i dB in segment I and %i dB in III, keeps both powers and the stronger velocity",
  async (prt_us, nearDb, farDb) => {
    const parts = bySegment(await trial(2, ...segments(prt_us, { snr_db: nearDb }, { snr_db: farDb })));
    for (const part of parts) {
      expect(Math.abs(part.powerBiasDb())).toBeLessThan(0.4);
      expect(Math.abs(part.bias("ZDR"))).toBeLessThan(0.1);
    }
    const [strong, weak] = nearDb > farDb ? [parts[0], parts[2]] : [parts[2], parts[0]];
    expect([strong, parts[1], weak].map((part) => Math.round(part.percentWithin("VRADH", 2.5)))).toEqual([100, 100, 0]);
    expect([weak.percentKept("VRADH"), overlaidShare(weak), overlaidShare(parts[1])]).toEqual([0, 1, 0]);
  },
);

test("an overlay a little weaker costs the width alone", async () => {
  const [near] = bySegment(await trial(1, ...segments([500, 750], { snr_db: 26 }, { snr_db: 20 })));
  expect(near.percentWithin("VRADH", 2.5)).toBeGreaterThan(95);
  expect(near.percentKept("WRADH")).toBeLessThan(5);
});

test.each(["auto", "sachi"])("with %s, clutter in segment I does not hide the weather in III", async (name) => {
  const layers = segments(
    [500, 750],
    { snr_db: null, clutter_to_noise_db: 30 },
    { snr_db: 30, clutter_to_noise_db: null },
  );
  const [near, , far] = bySegment(
    await trial(1, ...layers, filter(name), { simulator: { clutter: { width_mps: 0.03 } } }),
  );
  expect(far.percentWithin("VRADH", 2.5)).toBeGreaterThan(97);
  expect(near.percentKept("VRADH")).toBeLessThan(3);
});

test("an overlay from beyond the last gate is found in every second pulse", async () => {
  const layers = segments([500, 750], { snr_db: 15 }, { snr_db: 30 });
  const [near] = bySegment(await trial(1, ...layers, { waveform: { gates: 290 }, simulator: { range_m: 112_000 } }));
  expect(near.percentKept("VRADH")).toBeLessThan(3);
  expect(overlaidShare(near)).toBeGreaterThan(0.97);
  expect(Math.abs(near.powerBiasDb())).toBeLessThan(0.5);
});

test.each([0, 1])(
  "a recorded stagger whose short pulses have fewer gates is read to the long PRT's range (phase %i)",
  (first) => {
    const isShort = (n) => n % 2 === first;
    const secondsOf = (n) => 0.0025 * (n >> 1) + (n % 2) * (isShort(0) ? 0.001 : 0.0015);
    const options = (n) => ({
      seconds: secondsOf(n),
      prt: isShort(n) ? 0.0015 : 0.001,
      prtNext: isShort(n) ? 0.001 : 0.0015,
      gates: isShort(n) ? 16 : 24,
      firstGateM: 4684,
      spacingM: 9368,
      velocityMps: -13,
    });
    const [radial] = processPackets([...metadata(), ...pulses(16, options)]).radials;
    expect(radial).toMatchObject({ gates: 24, unfolding: "staggered", nyquistMps: expect.closeTo(16, 3) });
    expect([...radial.fields.VRADH.subarray(8, 10)]).toEqual([-13, -13].map((mps) => expect.closeTo(mps, 2)));
    expect(radial.fields.SNRH[23]).toBeCloseTo(30, 1);
  },
);

test("dual PRF puts back the gates that shear has thrown into the wrong fold", async () => {
  const config = configOf(
    { waveform: { prt_us: [500, 625], stagger: "radials", gates: 100 } },
    echo({ velocity_mps: 41, width_mps: 1 }),
  );
  const [[, sheared], [first]] = [
    await simulatedDwells(configOf(config, echo({ bands: [{ from_m: 3000, to_m: 3140, velocity_mps: 46 }] })), 2),
    await simulatedDwells(config, 1),
  ];
  const pipeline = new Pipeline(config);
  expect(pipeline.process(first.dwell)).toMatchObject({ unfolding: "none", nyquistMps: expect.closeTo(15.93, 2) });
  const radial = pipeline.process(sheared.dwell);
  expect(radial).toMatchObject({ unfolding: "dual-prf", nyquistMps: expect.closeTo(63.72, 2) });
  expect(Math.max(...radial.fields.VRADH.map((mps, gate) => Math.abs(mps - sheared.truth.VRADH[gate])))).toBeLessThan(
    1,
  );
});

test("the SZ code is the commanded column of Torres et al. (2003)", () => {
  const degrees = Array.from({ length: 8 }, (_, pulse) => wrapped((szPhaseRad(pulse) * 180) / Math.PI, 360) + 0);
  expect(degrees).toEqual([0, -22.5, -112.5, 45, 45, -157.5, 112.5, 90].map((value) => expect.closeTo(value, 9)));
});

test("an SZ-2 radial has every field out to the long PRT's range", async () => {
  const result = await trial(
    1,
    szScan(),
    trips({ snr_db: 40, zdr_db: 2 }, { snr_db: 25, zdr_db: -1, phidp_deg: -100, width_mps: 1.5 }),
  );
  expect(result.radials[0]).toMatchObject({ gates: 2000, unfolding: "sz-2", nyquistMps: expect.closeTo(15.93, 2) });
  for (const part of [inTrip(result, 0), inTrip(result, 1)]) {
    expect(part.percentKept("DBZH", "VRADH", "WRADH", "ZDR")).toBeGreaterThan(95);
    expect([part.powerBiasDb(), part.bias("WRADH"), part.bias("ZDR"), part.bias("PHIDP") / 4].map(Math.abs)).toEqual(
      Array(4).fill(expect.closeTo(0, 0.3)),
    );
  }
});

test("a weak trip under a wide strong one is flagged, not guessed", async () => {
  const weak = inTrip(await trial(1, szScan(), trips({ snr_db: 50, width_mps: 5 }, { snr_db: 20 })), 1);
  expect(weak.percentKept("VRADH") - weak.percentWithin("VRADH", 3)).toBeLessThan(5);
  expect(overlaidShare(weak)).toBeGreaterThan(0.9);
});

test("with no long-PRT sweep, SZ gives the first trip and says so once", async () => {
  const config = configOf(szScan(), trips({ snr_db: 20 }, { snr_db: 30 }), {
    scan: { cuts: [{ ...BEAM, waveform: { phase_code: "sz-8-64" } }] },
    simulator: { range_m: 149_000 },
  });
  const [pipeline, notices] = [new Pipeline(config), []];
  pipeline.onNotice = (message) => notices.push(message);
  for (const { dwell, truth } of await simulatedDwells(config, 2)) {
    const radial = pipeline.process(dwell);
    expect(radial).toMatchObject({ gates: 1000, unfolding: "first-trip" });
    expect(
      radial.fields.VRADH.filter((mps, gate) => Math.abs(wrapped(mps - truth.VRADH[gate], 31.86)) < 3).length,
    ).toBeGreaterThan(900);
  }
  expect(notices).toEqual([expect.stringMatching(/no long-PRT sweep .* only its first trip/)]);
});

test("a recording that is already cohered is still known as SZ by its bursts", () => {
  const options = (n) => ({ cohered: 1, burstDeg: 31 + (szPhaseRad(n + 11) * 180) / Math.PI });
  const [radial] = processPackets([...metadata({ pulses: 64 }), ...pulses(64, options)]).radials;
  expect([radial.unfolding, radial.fields.VRADH[0]]).toEqual(["first-trip", expect.closeTo(3, 2)]);
});
