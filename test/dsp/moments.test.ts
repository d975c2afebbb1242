import { describe, expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { GateFlag, Pipeline } from "../../dsp/index.ts";
import { nativeKernels } from "../../dsp/kernels/select.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";

const CONFIG = {
  radar: { frequency_mhz: 9368.5143125 }, // 32 mm
  calibration: { noise_h_dbm: -100, noise_v_dbm: -103, radar_constant_db: 70, gas_db_per_km: 0.1 },
  processing: { clutter: { filter: "none" } },
};

/** One tone in every gate, in units where 1 is -100 dBm. */
function toneDwell({
  pulses = 16,
  gates = 1,
  channels = 2,
  sizeH = 10,
  sizeV = 5,
  turnRad = -Math.PI / 4,
  phidpDeg = 30,
  ...rest
} = {}) {
  const samples = new Float32Array(2 * pulses * channels * gates).map((_, n) => {
    const row = Math.floor(n / (2 * gates));
    const isV = row % channels === 1;
    const phase = Math.floor(row / channels) * turnRad + (isV ? (phidpDeg * Math.PI) / 180 : 0);
    return (isV ? sizeV : sizeH) * (n % 2 ? Math.sin(phase) : Math.cos(phase));
  });
  const each = (value) => new Float64Array(pulses).fill(value);
  return {
    ...{ pulses, gates, channels, samples, sampleScale: 1e-5, clipLevel: 1000, firstGateM: 10_000, gateSpacingM: 100 },
    ...{ startUnixSeconds: 100, pulseWidthSeconds: 1e-6, prtSeconds: each(1e-3), phaseRad: each(0) },
    ...{ azimuthDeg: each(0), elevationDeg: each(1), scan: { volume: 0, sweep: 0, mode: "ppi", fixedAngleDeg: 1 } },
    ...rest,
  };
}

describe.each([typescriptKernels, ...nativeKernels()])("on the $name kernels", (kernels) => {
  function firstGate(dwell, { calibration = {}, processing = {} } = {}) {
    const config = createConfig({
      ...CONFIG,
      receiver: { type: "replay", replay: { file: "none" } },
      calibration: { ...CONFIG.calibration, ...calibration },
      processing: { ...CONFIG.processing, ...processing },
    });
    const radial = new Pipeline(config, kernels).process(dwell);
    const values = Object.fromEntries(Object.entries(radial.fields).map(([name, field]) => [name, field[0]]));
    return {
      ...values,
      flag: radial.flags[0],
      kept: Object.keys(values).filter((name) => !Number.isNaN(values[name])),
    };
  }

  test.each([
    [4, 1],
    [5, 17],
    [63, 33],
    [160, 2],
  ])("a tone of %i pulses and %i gates has the moments worked by hand", (pulses, gates) => {
    const gate = firstGate(toneDwell({ pulses, gates }));
    expect(gate.SNRH).toBeCloseTo(19.956, 3); // 10 log(100 − 1)
    expect(gate.DBZH).toBeCloseTo(19.956 - 100 + 70 + 20 + 1, 3);
    expect(gate.DBTH).toBe(gate.DBZH);
    expect(gate.VRADH).toBeCloseTo(2, 4); // a quarter of the Nyquist velocity, 8 m/s
    expect(gate.WRADH).toBe(0);
    expect(gate.SQIH).toBeCloseTo(1, 5);
    expect(gate.ZDR).toBeCloseTo(6.065, 3); // 10 log(99 / (25 − 0.501))
    expect(gate.PHIDP).toBeCloseTo(30, 3);
    expect(gate.RHOHV).toBeCloseTo(1.0153, 4); // 50 / √(99 × 24.499)
    expect(gate.flag).toBe(0);
  });

  test("one channel has no polarimetric fields", () => {
    expect(firstGate(toneDwell({ channels: 1 })).kept).toEqual([
      "DBTH",
      "DBZH",
      "SNRH",
      "VRADH",
      "WRADH",
      "SQIH",
      "CCORH",
    ]);
  });

  test("corrections are applied, and PHIDP wraps", () => {
    const calibration = { dbz_correction_db: 2, zdr_correction_db: -1, system_phidp_deg: -170 };
    const gate = firstGate(toneDwell(), { calibration });
    expect([gate.DBZH, gate.ZDR, gate.PHIDP]).toEqual([12.956, 5.065, -160].map((value) => expect.closeTo(value, 2)));
  });

  test("each field has its own thresholds", () => {
    const gate = firstGate(toneDwell(), { processing: { thresholds: { DBZH: { snr_db: 21 }, ZDR: { snr_db: 18 } } } });
    expect(gate.kept).toEqual(["DBTH", "SNRH", "VRADH", "WRADH", "SQIH", "CCORH", "PHIDP", "RHOHV"]);
    expect(gate.flag).toBe(GateFlag.noise);
  });

  test("an incoherent echo keeps its power and loses its velocity", () => {
    const gate = firstGate(toneDwell({ pulses: 17, phaseRad: new Float64Array(17).map((_, n) => Math.PI * (n >> 1)) }));
    expect(gate).toMatchObject({
      VRADH: Number.NaN,
      WRADH: Number.NaN,
      DBZH: expect.closeTo(10.956, 2),
      flag: GateFlag.incoherent,
    });
  });

  test("clipping in either channel is flagged, and leaves only the velocity", () => {
    for (const sizes of [{ sizeH: 1001 }, { sizeV: 1200 }]) {
      expect(firstGate(toneDwell(sizes))).toMatchObject({ kept: ["VRADH"], flag: GateFlag.saturated });
    }
    const kept = firstGate(toneDwell({ sizeH: 1001 }), { processing: { saturated_gates: "keep" } });
    expect(kept).toMatchObject({ SNRH: expect.closeTo(60, 1), flag: GateFlag.saturated });
  });

  test("silence and samples that are not numbers give no values", () => {
    expect(firstGate(toneDwell({ sizeH: 0, sizeV: 0 }))).toMatchObject({ kept: [], flag: GateFlag.noise });
    for (const junk of [Number.NaN, Number.POSITIVE_INFINITY]) {
      const dwell = toneDwell();
      dwell.samples[9] = junk;
      expect(firstGate(dwell)).toMatchObject({ kept: [], flag: GateFlag.saturated });
    }
  });

  test("what is not calibrated is not reported", () => {
    const noNoise = firstGate(toneDwell(), { calibration: { noise_h_dbm: null } });
    expect(noNoise).toMatchObject({ kept: ["VRADH", "SQIH", "PHIDP"], flag: GateFlag.uncalibrated });
    for (const gate of [
      firstGate(toneDwell(), { calibration: { radar_constant_db: null } }),
      firstGate(toneDwell({ firstGateM: 0 })),
    ]) {
      expect(gate).toMatchObject({
        DBZH: Number.NaN,
        DBTH: Number.NaN,
        SNRH: expect.closeTo(19.956, 2),
        flag: GateFlag.uncalibrated,
      });
    }
  });
});
