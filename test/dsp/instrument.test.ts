import { expect, test } from "vitest";
import { HermitianSystem } from "../../dsp/algebra/hermitian.ts";
import { GateFlag } from "../../dsp/data/radial.ts";
import { Instrument } from "../../dsp/instrument/instrument.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { calibratedNoiseDbm } from "../../dsp/physics/calibration.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import { Workspace } from "../../dsp/workspace.ts";
import { SITE, sceneOf, UNMENDED } from "../accuracy/studies/instrument.ts";
import { configOf, echo } from "../accuracy/trial.ts";
import { adc, bursts, imbalance, link, pulseErrors, radar, tone, withFaults } from "../support/faults.ts";
import { simulatedDwells } from "../support/simulated.ts";
import { mean } from "../support/statistics.ts";

const config = configOf(...SITE);
const [noiseDbm] = calibratedNoiseDbm(config);
const { kernels } = selectKernels();
const mend = (dwell, { processing } = config) => new Instrument().mend(new Workspace(kernels, 0.03), dwell, processing);
const near = (value, by) => ({ asymmetricMatch: (other) => other !== null && Math.abs(other - value) < by });
const site = await sceneOf(1, ...SITE);
const [{ dwell }] = await simulatedDwells(config, 1);

test("a banded Hermitian system is solved", () => {
  // [[2, −j, 0], [j, 2, 1], [0, 1, 2]] times (1, j, −1).
  const system = new HermitianSystem();
  system.begin(3, 1);
  for (const row of [0, 1, 2]) system.add(row, row, 2, 0);
  system.add(1, 0, 0, 1);
  system.add(2, 1, 1, 0);
  system.factor();
  const values = Float64Array.of(3, 0, -1, 3, -2, 1);
  system.solve(values);
  expect([...values]).toEqual([1, 0, 0, 1, -1, 0].map((value) => expect.closeTo(value, 12)));
});

test("ideal samples are not even copied, nor are faulty ones with the keys off", () => {
  expect(mend(dwell).dwell.samples).toBe(dwell.samples);
  const faulty = withFaults(config, dwell, tone(20, 0), radar(40));
  expect(mend(faulty, configOf(...SITE, UNMENDED)).dwell).toBe(faulty);
});

test("faults that come together are each measured, and none passes for echo", () => {
  const faults = [pulseErrors(1.5, 0.1), radar(45), tone(12, -250_000), imbalance(1, -6), tone(25, 0)];
  const { found, percentPassed, powerBiasDb } = site(faults);
  const skewed = { gainDb: near(1, 0.2), skewDeg: near(-6, 1.2) };
  expect(found[0]).toMatchObject({
    phaseNoiseDeg: near(1.5, 0.4),
    jitterDb: near(0.1, 0.03),
    imbalance: [skewed, skewed],
    // A pulse of 1.5 µs, 2917.3 times a second, and a few samples beside it.
    hitShare: near(0.0044, 0.001),
  });
  expect(found[0].tones.slice(0, 2)).toEqual([
    { frequencyHz: near(0, 100), powerDbm: near(noiseDbm + 25, 0.2) },
    { frequencyHz: near(-250_000, 100), powerDbm: near(noiseDbm + 12.5, 0.3) },
  ]);
  expect(Math.max(percentPassed("empty"), percentPassed("ground"))).toBeLessThan(2);
  expect(percentPassed([60, 200])).toBeGreaterThan(98);
  expect(Math.abs(powerBiasDb([60, 200]))).toBeLessThan(0.8);
});

test("a tone 13 dB under the noise is found, and forgotten when it ends", () => {
  const [instrument, work] = [new Instrument(), new Workspace(kernels, 0.03)];
  const tonesOf = (each) => instrument.mend(work, each, config.processing).findings.tones;
  expect(tonesOf(withFaults(config, dwell, tone(-13, 400_000)))).toEqual([
    { frequencyHz: near(400_000, 500), powerDbm: near(noiseDbm - 13, 1) },
  ]);
  expect(tonesOf(dwell)).toEqual([]);
  expect(instrument.mend(work, dwell, config.processing).dwell.samples).toBe(dwell.samples);
});

test("a hit that is 20 dB under the ground is mended", () => {
  const hit = (at) => {
    if (at.pulse === 20 && at.gate >= 40 && at.gate < 60 && at.gate % 2) at.re += 100;
  };
  const { samples } = mend(withFaults(config, dwell, hit)).dwell;
  const errors = [41, 45, 51, 59]
    .map((gate) => 2 * (20 * 2 * dwell.gates + gate))
    .map((at) => samples[at] - dwell.samples[at]);
  expect((Math.max(...errors.map(Math.abs)) * dwell.sampleScale) / 10 ** (noiseDbm / 20)).toBeLessThan(5);
});

test("noise that is made anew keeps its power, and is no more coherent than other noise", () => {
  const statistics = ({ samples }) => {
    const planes = new Float32Array(10 * dwell.gates);
    kernels.covariances(samples, dwell.pulses, 2, dwell.gates, null, planes);
    const [power, , lagRe, lagIm] = [0, 1, 2, 3].map((at) => [...planes.subarray(at * 400 + 200, at * 400 + 400)]);
    return {
      power: mean(power),
      coherence: mean(power.map((each, gate) => (lagRe[gate] ** 2 + lagIm[gate] ** 2) / each ** 2)),
    };
  };
  const mended = mend(withFaults(config, dwell, bursts(40, 0.25)));
  expect(mended.findings.hitShare).toBeGreaterThan(0.15);
  const { power, coherence } = statistics(mended.dwell);
  expect(power / statistics(dwell).power).toEqual(near(1, 0.04));
  expect(coherence * dwell.pulses).toEqual(near(1, 0.25));
});

test("an ADC's early rail flags the ground that reaches it, but not the gates where only a hit does", () => {
  const { found, over } = site([radar(70), adc(12)]);
  const isSaturated = ({ flags }, gate) => (flags[gate] & GateFlag.saturated) > 0;
  // 2048 codes are 512 times the noise's 4.
  expect(found[0].clipDbm).toEqual(near(noiseDbm + 20 * Math.log10(512), 0.01));
  expect(mean(over([40, 60], isSaturated))).toBeGreaterThan(0.6);
  expect(over([120, 400], isSaturated)).not.toContain(true);
});

test("neither a steady target nor noise of a few codes is taken for a rail", () => {
  const coarse = (target) => (at) => {
    [at.re, at.im] = [Math.round(at.re / 3 + (at.gate === 300 ? target : 0)), Math.round(at.im / 3)];
  };
  const empty = { ...dwell, samples: dwell.samples.map((value, at) => ((at >> 1) % 400 < 200 ? 0 : value)) };
  for (const fault of [coarse(1e4), coarse(0)])
    expect(mend(withFaults(config, empty, fault)).findings.clipDbm).toBe(null);
});

test("a sample that is not a number spoils its own gate alone", () => {
  const lost = (at) => {
    if (at.pulse === 7 && at.gate % 100 === 50) at.re = Number.NaN;
  };
  const { radials, percentPassed } = site([pulseErrors(1, 0), radar(40), tone(20, 9e4), imbalance(1, 3), lost]);
  const saturated = [...radials[0].flags.keys()].filter((gate) => radials[0].flags[gate] & GateFlag.saturated);
  expect(saturated).toEqual([50, 150, 250, 350]);
  expect(percentPassed("empty")).toBeLessThan(1);
});

test("the far gates of a stagger's short pulses stay empty when a tone is taken out", () => {
  const prtSeconds = dwell.prtSeconds.map((seconds, pulse) => seconds * (pulse % 2 ? 1.5 : 1));
  const cut = (at) => {
    if (at.pulse % 2 === 0 && at.gate >= 300) at.re = at.im = 0;
  };
  const mended = mend(withFaults(config, { ...dwell, prtSeconds }, tone(20, 9e4), cut));
  const farOf = ({ samples }, pulse) => [...samples.subarray(2 * (800 * pulse + 300), 2 * (800 * pulse + 400))];
  const powerOf = (parts) => mean(parts.map((part) => part ** 2));
  expect(powerOf(farOf(mended.dwell, 10))).toBe(0);
  expect(powerOf(farOf(mended.dwell, 11)) / powerOf(farOf(dwell, 11))).toEqual(near(1, 0.2));
});

test("a link is measured as noise, and leaves RHOHV and PHIDP in rain as they are", () => {
  const { found, bias, percentPassed } = site([link(14)]);
  expect(found[0].noiseRiseDb).toEqual(near(14.2, 0.2));
  expect(percentPassed("empty")).toBeLessThan(1);
  // With the link's part left in, PHIDP would be over 10° off.
  expect([bias("rain", "PHIDP"), bias("rain", "RHOHV")]).toEqual([near(0, 2), near(0, 0.02)]);
});

test("white echo is not taken for a link if it is a second trip, or under a phase code that is not known", async () => {
  const coded = configOf(
    { waveform: { phase_code: "random", pulses: 32, gates: 100 }, simulator: { range_m: 149_896 } },
    echo({ snr_db: null, bands: [{ from_m: 74_000, snr_db: 15 }] }),
  );
  const [{ dwell: overlaid }] = await simulatedDwells(coded, 1);
  const unknown = { ...overlaid, phaseRad: new Float64Array(32), sentRad: undefined, lacksPhases: true };
  for (const each of [overlaid, unknown]) expect(new Pipeline(coded).process(each).isNoiseMeasured).toBe(false);
});

test.each(["dual", "single"])("a link is measured under rain that fills the radial: %s", async (polarization) => {
  const wet = configOf(
    { radar: { polarization }, waveform: { gates: 100 } },
    echo({ snr_db: 15, velocity_mps: 6, rhohv: 0.99 }),
  );
  const [{ dwell: clean }] = await simulatedDwells(wet, 1);
  const { noiseDbm: found, fields } = new Pipeline(wet).process(withFaults(wet, clean, link(10)));
  expect(found[0] - noiseDbm).toEqual(near(10 * Math.log10(11), 0.5));
  if (fields.PHIDP) expect(mean([...fields.PHIDP].filter(Number.isFinite))).toEqual(near(30, 3));
});

test.each([
  [12, 1.5],
  [16, 9],
])("rain at %i m/s beside stronger ground is not taken for a link", async (velocity_mps, width_mps) => {
  const both = configOf(
    { waveform: { gates: 100 } },
    echo({ snr_db: 20, velocity_mps, width_mps, clutter_to_noise_db: 30 }),
  );
  for (const { dwell: each } of await simulatedDwells(both, 3))
    expect(new Pipeline(both).process(each).isNoiseMeasured).toBe(false);
});

test.each([3, 5, 7, 9])("the tails of weather %i m/s wide are not taken for a link", async (width_mps) => {
  const wide = configOf({ waveform: { gates: 100 } }, echo({ snr_db: 20, velocity_mps: 6, width_mps }));
  for (const { dwell: each } of await simulatedDwells(wide, 3))
    expect(new Pipeline(wide).process(each).isNoiseMeasured).toBe(false);
});

test.each([
  [1000, 6],
  [1500, 4],
])("rain that is white at a PRT of %i µs, being %i m/s wide, is not taken for a link", async (prt_us, width_mps) => {
  const wide = configOf(
    { waveform: { prt_us, pulses: 32, gates: 600, gate_spacing_m: 100 } },
    echo({ dbz: 35, width_mps, rhohv: 0.99 }),
  );
  for (const { dwell: each } of await simulatedDwells(wide, 2))
    expect(new Pipeline(wide).process(each).isNoiseMeasured).toBe(false);
});

test("at a PRT of 1 ms, a link is measured in the fifth of the gates that rain leaves", async () => {
  const bands = [{ to_m: 16_000, snr_db: 30, velocity_mps: 4 }];
  const waveform = { prt_us: 1000, pulses: 32, gates: 200, gate_spacing_m: 100 };
  const { found } = (await sceneOf(4, { waveform }, echo({ snr_db: null, bands })))([link(10)]);
  expect(found.map(({ noiseRiseDb }) => noiseRiseDb)).toEqual(Array(4).fill(near(10.4, 0.5)));
});

test("gates that are blanked stay empty as a tone is taken out", () => {
  const faulty = withFaults(config, dwell, tone(20, 210_000));
  const { samples, gates } = faulty;
  for (let at = 0; at < samples.length; at += 2 * gates)
    samples.fill(0, at, at + 20).fill(0, at + 2 * (gates - 30), at + 2 * gates);
  const { fields, instrument } = new Pipeline(config).process(faulty);
  expect(instrument.tones).toHaveLength(1);
  expect([...fields.DBZH.subarray(0, 10), ...fields.DBZH.subarray(-30)].filter(Number.isFinite)).toEqual([]);
});

test("a dead Q is past mending, but is reported", () => {
  const samples = dwell.samples.map((value, at) => (at % 2 ? 0 : value));
  const dead = { gainDb: expect.toSatisfy((db) => db < -20), skewDeg: near(0, 5) };
  expect(mend({ ...dwell, samples }).findings.imbalance).toEqual([dead, dead]);
});

test("a ray of 48 gates has room for DC and two spurs", async () => {
  const short = await sceneOf(4, { waveform: { gates: 48 } }, echo({ snr_db: null }));
  const { found, percentPassed } = short([tone(20, 0), tone(15, 310_000), tone(10, -520_000)]);
  expect(found.at(-1).tones).toHaveLength(3);
  expect(percentPassed([0, 48])).toBeLessThan(1);
});
