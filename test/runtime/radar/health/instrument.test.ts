import { expect, test } from "vitest";
import { Flow } from "../../../../runtime/radar/health/flow.ts";

const CLEAN = {
  phaseNoiseDeg: null,
  jitterDb: null,
  imbalance: [null],
  tones: [],
  hitShare: 0,
  noiseRiseDb: 0,
  clipDbm: null,
};

/** Ends a period of radials with these findings. The gates resolve 2.5 kHz. */
function period(flow, findings) {
  for (const found of findings) {
    const radial = { gates: 600, gateSpacingM: 100, instrument: found && { ...CLEAN, ...found } };
    flow.add({ radial, shed: [], latencyShare: 0, loadShare: 0, dwellSeconds: 0.03, stageSeconds: {} }, 0.5, 0);
  }
  flow.endPeriod();
  return flow.instrument;
}

test("health gives the lasting faults of the last period", () => {
  const flow = new Flow();
  const spur = (frequencyHz, powerDbm) => ({ frequencyHz, powerDbm });
  const report = period(flow, [
    { phaseNoiseDeg: 1, jitterDb: 0.1, tones: [spur(0, -100), spur(90_100, -80)], hitShare: 0.01 },
    { phaseNoiseDeg: 1, jitterDb: 0.1, tones: [spur(0, -100), spur(89_900, -80)], noiseRiseDb: 8.04 },
    { phaseNoiseDeg: 5, jitterDb: 0.1, tones: [spur(0, -100), spur(90_000, -80), spur(-5e5, -70)] },
    {},
    { imbalance: [{ gainDb: 0.404, skewDeg: -3 }], clipDbm: -20 },
  ]);
  expect(report).toEqual({
    phase_noise_deg: 3,
    jitter_db: 0.1,
    imbalance: [{ gain_db: 0.4, skew_deg: -3 }],
    tones: [
      { frequency_hz: 90_000, power_dbm: -80 },
      { frequency_hz: 0, power_dbm: -100 },
    ],
    interference_share: 0.002,
    noise_rise_db: 8,
    clip_dbm: -20,
  });
  expect(period(flow, [])).toEqual(report);
  expect(period(flow, [{}])).toMatchObject({ phase_noise_deg: null, tones: [], noise_rise_db: 0, clip_dbm: null });
  expect(period(flow, [undefined])).toBe(null);
});
