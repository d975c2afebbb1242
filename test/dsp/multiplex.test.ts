import { expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { openModel } from "../../drivers/simulator/open.ts";
import { Chain } from "../../dsp/chain.ts";
import { GateFlag } from "../../dsp/data/radial.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { Demultiplexer } from "../../dsp/multiplex/coupling.ts";
import { scanPlan } from "../../runtime/plan/plan.ts";
import { present } from "../support/statistics.ts";

const configOf = (multiplex, more = {}) =>
  createConfig({ multiplex, waveform: { gates: 60 }, ...more }, "x-band-multiplex");

test("the series is that of Melnikov, Doviak and Zrnić, equation 6", () => {
  // β = 0.1 and δ = 0.5. One sample is 1, at gate 5 of a beam; the second beam's samples come one gate late.
  const config = configOf({
    order: 3,
    clockwise: { level_db: -20 },
    anticlockwise: { level_db: 20 * Math.log10(0.05) },
  });
  const firstBeamOf = (at) => {
    const samples = new Float32Array(40).fill(1, 2 * at, 2 * at + 1);
    const angles = new Float64Array(1);
    const [{ dwell }] = new Demultiplexer(config.multiplex, config.antenna).part({
      samples,
      pulses: 1,
      channels: 2,
      gates: 10,
      clipLevel: 9,
      azimuthDeg: angles,
      elevationDeg: angles,
    });
    return [4, 5, 6, 7, 8].map((gate) => dwell.samples[2 * gate]);
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 7));
  expect(firstBeamOf(5)).toEqual(
    near([-0.001 * 0.5, 1 + 0.01 * 0.5, -0.05 - 0.002 * 0.25, 0.01 * 0.25, -0.001 * 0.125]),
  );
  expect(firstBeamOf(16)).toEqual(near([-0.001, 0.01, -0.1 - 0.002 * 0.5, 0.01 * 0.5, -0.001 * 0.25]));
});

test("where the sidelobes are known too poorly to take a strong echo out, its ghost is censored", async () => {
  const cell = { scene: "uniform", uniform: { snr_db: null, bands: [{ from_m: 3000, to_m: 3100, snr_db: 65 }] } };
  const real = configOf({ clockwise: { level_db: -29.5 } }, { simulator: cell });
  const { dwell } = (await openModel(real, 0)).observe(scanPlan(real).next().value, 0);
  const echoesOf = (accuracy_db) => {
    const [{ fields, flags }] = new Chain(configOf({ accuracy_db }), selectKernels("auto").kernels).process(dwell);
    return [present(fields.SNRH).length, flags[30] & GateFlag.overlaid];
  };
  expect([echoesOf(200), echoesOf(20)]).toEqual([
    [2, 0],
    [1, GateFlag.overlaid],
  ]);
});
