import { expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { copyOf } from "../../dsp/data/radial.ts";
import { EchoClass, GateFlag, Pipeline, RadialProducts } from "../../dsp/index.ts";
import { Accumulator } from "../../dsp/products/accumulation.ts";
import { Dealiaser } from "../../dsp/wind/dealias.ts";
import { vadProfile } from "../../dsp/wind/vad.ts";
import { gaussian, RAIN, rayOf } from "../support/rays.ts";
import { simulatedDwells, uniformConfig } from "../support/simulated.ts";

const config = createConfig({});
const INSECTS = { DBZH: 8, VRADH: 4, WRADH: 1, ZDR: 4, PHIDP: -10, RHOHV: 0.85 };
const SEA = { DBZH: 22, VRADH: -1.5, WRADH: 0.7, ZDR: -4, PHIDP: 0, RHOHV: 0.6 };

const screened = (echoAt, header, settings = config) => new RadialProducts(settings).add(rayOf(echoAt, header));
const flagged = ({ flags }, flag = GateFlag.nonWeather) => [...flags.keys()].filter((gate) => flags[gate] & flag);
const span = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const car = (gate, at) => (Math.abs(gate - at) <= 1 ? { ...RAIN, DBZH: gate === at ? 50 : 41, VRADH: -9 } : undefined);

test.each([true, false])("a car and its spill keep their moments and lose their rain; two channels: %s", (isDual) => {
  const radial = screened((gate) => car(gate, 20) ?? car(gate, 70) ?? (gate >= 50 ? RAIN : undefined), { isDual });
  expect(flagged(radial)).toEqual([19, 20, 21, 69, 70, 71]);
  expect([radial.fields.DBZH[70], radial.fields.VRADH[70], radial.fields.RATE[70]]).toEqual([50, -9, Number.NaN]);
  expect(radial.fields.RATE[72]).toBeCloseTo((1000 / 200) ** (1 / 1.6), 2);
});

test.each([30, 100, 250, 400, 600])(
  "a shower 1.2 km wide stays with gates of %i m, and a lone gate does not",
  (gateSpacingM) => {
    const header = { isDual: false, gateSpacingM, resolutionSeconds: gateSpacingM / 1.5e8 };
    const echoAt = (gate) => (gate === 10 || (gate >= 30 && gate < 30 + 1200 / gateSpacingM) ? RAIN : undefined);
    expect(flagged(screened(echoAt, header))).toEqual([10]);
  },
);

test("a thin layer overhead is cloud, where the same echo near the ground is a speck", () => {
  const layer = (gate) => (gate >= 30 && gate < 33 ? { ...RAIN, DBZH: 12 } : undefined);
  expect(flagged(screened(layer, { elevationDeg: 90 }))).toEqual([]);
  expect(flagged(screened(layer))).toEqual([30, 31, 32]);
});

test.each([
  ["insects", INSECTS, span(0, 40)],
  ["sea", SEA, []],
])("%s that touch rain add no phase, no loss and no rain", (_, echo, insects) => {
  const radial = screened((gate) => (gate < 40 ? echo : RAIN));
  expect(flagged(radial)).toEqual(span(0, 40));
  expect(flagged(radial, GateFlag.insects)).toEqual(insects);
  expect([radial.fields.HCLASS[20], radial.fields.KDP[20], radial.fields.RATE[20]]).toEqual([
    EchoClass.nonWeather,
    Number.NaN,
    Number.NaN,
  ]);
  expect(radial.fields.PIA[99]).toBeLessThan(0.01);
});

test("a low RHOHV is rain behind a cell, and is not without one", () => {
  const dim = { ...RAIN, DBZH: 20, RHOHV: 0.7, ZDR: -1.5 };
  expect(flagged(screened((gate) => (gate < 40 ? { ...RAIN, DBZH: 45 } : dim)))).toEqual([]);
  expect(flagged(screened((gate) => (gate < 40 ? { ...RAIN, DBZH: 20 } : dim)))).toEqual(span(40, 100));
});

test("insects and sea beyond a gap are not excused by the cell in front", () => {
  for (const echo of [INSECTS, { ...SEA, ZDR: -1.5 }]) {
    const echoAt = (gate) => (gate < 40 ? { ...RAIN, DBZH: 45 } : gate >= 60 ? echo : undefined);
    expect(flagged(screened(echoAt))).toEqual(span(60, 100));
  }
});

test("with one channel, a roughness that rain may have is a road if the velocity jumps too", () => {
  const count = (VRADH) =>
    flagged(screened((gate) => ({ ...RAIN, DBZH: 38 + 4.5 * gaussian(gate), VRADH: VRADH(gate) }), { isDual: false }))
      .length;
  expect(count((gate) => 14 * Math.sin(1.1 * gate))).toBeGreaterThan(80);
  expect(count(() => 8)).toBeLessThan(5);
});

test("one channel finds a rough, slow echo, and keeps rain that has texture", () => {
  const rough = (echo, deviationDb) => (gate) => ({ ...echo, DBZH: 25 + deviationDb * gaussian(gate) });
  expect(flagged(screened(rough(SEA, 7), { isDual: false })).length).toBeGreaterThan(95);
  expect(flagged(screened(rough(RAIN, 2.5), { isDual: false }))).toEqual([]);
});

test("with the screening off, every echo has rain", () => {
  const radial = screened(
    (gate) => car(gate, 70) ?? (gate < 40 ? SEA : undefined),
    {},
    createConfig({ products: { screening: { enabled: false } } }),
  );
  expect(flagged(radial)).toEqual([]);
  expect(Math.min(radial.fields.RATE[20], radial.fields.RATE[70])).toBeGreaterThan(0.5);
});

test("insects give a wind, and the sea does not", () => {
  const products = new RadialProducts(config);
  const sweepOf = (echo) =>
    span(0, 72).map((ray) => {
      const VRADH = 8 * Math.sin((5 * ray * Math.PI) / 180);
      return copyOf(products.add(rayOf(() => ({ ...echo, VRADH }), { azimuthDeg: 5 * ray, elevationDeg: 3 })));
    });
  const winds = (sweep) => vadProfile(config.products.wind, 3000, sweep).map(({ uMps }) => Math.round(uMps));
  const [insects, sea] = [sweepOf(INSECTS), sweepOf(SEA)];
  for (const sweep of [insects, sea]) new Dealiaser().unfold(sweep);
  expect(new Set(winds(insects))).toEqual(new Set([8]));
  expect(new Set(winds(sea))).toEqual(new Set([Number.NaN]));
  expect([insects, sea].map((sweep) => sweep[18].fields.VRADDH[50])).toEqual([8, Number.NaN]);
});

test("a car does not dilute the rain of its cell, and leaves a dry cell dry", () => {
  const accumulator = new Accumulator(config.products.accumulation);
  accumulator.add(screened((gate) => car(gate, 22) ?? car(gate, 72) ?? (gate >= 50 ? RAIN : undefined)));
  const { rates } = accumulator.state.rows[20];
  expect(rates[14]).toBe(0);
  expect(rates[24]).toBeCloseTo((1000 / 200) ** (1 / 1.6), 2);
});

test("a wrong calibration of ZDR does not make rain something else", () => {
  expect(flagged(screened(() => ({ ...RAIN, ZDR: 7.5 })))).toEqual([]);
});

test("with a dead V channel rain stays, even where it is too weak to show that, and a notice says so", async () => {
  const [pipeline, products, notices] = [new Pipeline(config), new RadialProducts(config), []];
  pipeline.onNotice = (message) => notices.push(message);
  for (const snr_db of [25, 8]) {
    const [[{ dwell }], [{ dwell: empty }]] = await Promise.all(
      [snr_db, null].map((db) => simulatedDwells(uniformConfig({ snr_db: db }, { waveform: { gates: 100 } }), 1)),
    );
    for (let row = 1; row < 2 * dwell.pulses; row += 2)
      dwell.samples.set(empty.samples.subarray(200 * row, 200 * (row + 1)), 200 * row);
    expect(products.add(pipeline.process(dwell)).fields.RATE.every((rate) => rate > 0)).toBe(true);
  }
  expect(notices).toEqual([expect.stringContaining("The V channel has next to no signal")]);
});
