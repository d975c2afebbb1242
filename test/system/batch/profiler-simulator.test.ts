// The profiler's simulated voltages, measured by plain sums and held to closed forms.
import FFT from "fft.js";
import { describe, expect, test } from "vitest";
import { dwellSecondsOf } from "../../../config/waveform.ts";
import { flockOf } from "../../../drivers/simulator/air/flock.ts";
import { viewOf } from "../../../drivers/simulator/air/view.ts";
import { ProfilerSimulator } from "../../../drivers/simulator/modes/profiler.ts";
import { noiseDbzAt } from "../../../drivers/simulator/scenes/air.ts";
import { Content } from "../../../drivers/simulator/scenes/scene.ts";
import { calibratedNoiseDbm } from "../../../dsp/physics/calibration.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";
import { air, profilerConfig } from "../../accuracy/studies/profiler.ts";
import { deviation, mean } from "../../support/statistics.ts";

const WAVELENGTH_M = 0.22084;
const SIN_TILT = Math.sin((14 * Math.PI) / 180);
const [ZENITH, NORTH, EAST, SOUTH, WEST] = [0, 1, 2, 3, 4];
const UP = { scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 90 }] } };
const STILL = { u_mps: 0, v_mps: 0, w_mps: 0, u_shear_per_s: 0, v_shear_per_s: 0, uw_m2_per_s2: 0 };
/** One gate at 1 km, in still air that has no echo. */
const EMPTY = {
  waveform: { gates: 1, first_gate_m: 1000 },
  receiver: { full_scale_dbm: -15 },
  simulator: { adc_bits: 24, air: { ...STILL, turbulence_mps: 0.2, top_m: 0 } },
};
const ECHOING = { top_m: 1e5, snr_db: 30 };
const gatesAt = (first_gate_m, gates = 1) => ({ waveform: { first_gate_m, gates } });

/** Dwells whose `voltages(gate)` are in units of the noise. */
function observed(count, ...layers) {
  const config = profilerConfig(EMPTY, ...layers);
  const [simulator, plan] = [new ProfilerSimulator(config, 0), scanPlan(config)];
  return Array.from({ length: count }, (_, index) => {
    const request = plan.next().value;
    const startSeconds = index * dwellSecondsOf(request.waveform);
    const { dwell, truth } = structuredClone(simulator.observe(request, startSeconds));
    const scale = dwell.sampleScale / Math.sqrt(fromDb(calibratedNoiseDbm(config)[0]));
    const voltages = (gate = 0) =>
      Float64Array.from(
        { length: 2 * dwell.pulses },
        (_, at) => scale * dwell.samples[2 * ((at >> 1) * dwell.gates + gate) + (at & 1)],
      );
    const noiseDbz = (gate = 0) => noiseDbzAt(config, 90, dwell.firstGateM + gate * dwell.gateSpacingM, 0.667e-6);
    return { config, dwell, truth, voltages, noiseDbz, startSeconds };
  });
}

const inBeam = (dwells, beam) => dwells.filter((_, index) => index % 5 === beam);
const powersOf = (x) => Array.from({ length: x.length / 2 }, (_, at) => x[2 * at] ** 2 + x[2 * at + 1] ** 2);
const near = (value, truth, most) => expect(Math.abs(value - truth), `${value} for ${truth}`).toBeLessThan(most);

/** The mean periodogram, whose powers add up to the series' own. */
function spectrumOf(dwells, gate = 0, points = 512) {
  const [fft, out, powers] = [new FFT(points), new Float64Array(2 * points), new Float64Array(points)];
  let count = 0;
  for (const x of dwells.map(({ voltages }) => voltages(gate))) {
    for (let from = 0; from + 2 * points <= x.length; from += points, count++) {
      const piece = x.slice(from, from + 2 * points);
      fft.transform(
        out,
        piece.map((value, at) => value * Math.sin((Math.PI * (at >> 1)) / points) ** 2),
      );
      for (const [bin, power] of powersOf(out).entries()) powers[bin] += power / (0.375 * points ** 2);
    }
  }
  const binMps = WAVELENGTH_M / (2 * points * dwells[0].dwell.prtSeconds[0]);
  return Array.from(powers, (power, bin) => ({
    mps: binMps * (bin < points / 2 ? -bin : points - bin),
    power: power / count,
  }));
}

/** With the noise taken off. */
function momentsOf(spectrum) {
  const sum = (of) => spectrum.reduce((total, { mps, power }) => total + of(mps) * (power - 1 / spectrum.length), 0);
  const snr = sum(() => 1);
  const mps = sum((v) => v) / snr;
  const widthMps = Math.sqrt(sum((v) => (v - mps) ** 2) / snr);
  return { snrDb: toDb(snr), mps, widthMps, skewness: sum((v) => ((v - mps) / widthMps) ** 3) / snr };
}

const levelDb = (spectrum, fromMps, toMps) =>
  toDb(mean(spectrum.filter(({ mps }) => mps >= fromMps && mps < toMps).map(({ power }) => power)));

describe("rain and snow", () => {
  /** Over Marshall and Palmer's drops, the moments of 9.65 − 10.3·exp(−0.6·D) have a closed form. The air adds 0.2 m/s of width. */
  function marshallPalmer(dbz) {
    const slope = ((720 * 8000) / fromDb(dbz)) ** (1 / 7);
    const moment = (order) => (slope / (slope + 0.6 * order)) ** 7;
    const third = 10.3 ** 3 * (moment(3) - 3 * moment(2) * moment(1) + 2 * moment(1) ** 3);
    const widthMps = Math.hypot(10.3 * Math.sqrt(moment(2) - moment(1) ** 2), 0.2);
    return { fallMps: 9.65 - 10.3 * moment(1), widthMps, skewness: third / widthMps ** 3 };
  }

  test.each([-5, 15, 30, 45])("rain of %d dBZ has the moments of its drops", (dbz) => {
    const dwells = observed(10, UP, gatesAt(100), air({ showers: [{ dbz }] }));
    const [got, { fallMps, widthMps, skewness }] = [momentsOf(spectrumOf(dwells)), marshallPalmer(dbz)];
    near(got.snrDb + dwells[0].noiseDbz(), dbz, 0.3);
    near(got.mps, -fallMps, 0.1);
    near(got.widthMps, widthMps, 0.06);
    near(dwells[0].truth.PRECIPITATION_VRAD[0], got.mps, 0.05);
    near(got.skewness, skewness, 0.1);
  });

  test("rain that folds keeps its power", () => {
    const rain = [UP, air({ showers: [{ dbz: 45 }] })];
    const [whole, folded] = [3600, 9000].map((prt_us) => spectrumOf(observed(6, ...rain, { waveform: { prt_us } })));
    near(momentsOf(folded).snrDb, momentsOf(whole).snrDb, 0.4);
    const spanMps = WAVELENGTH_M / (2 * 9e-3);
    const unfolded = folded.map(({ mps, power }) => ({ mps: mps > 0 ? mps - spanMps : mps, power }));
    expect(momentsOf(folded).mps).toBeGreaterThan(2);
    near(momentsOf(unfolded).mps, momentsOf(whole).mps, 0.1);
  });

  test("snow is slow and narrow, over a bright band", () => {
    const dwells = observed(6, UP, gatesAt(1050, 10), air({ showers: [{ dbz: 25 }], melting_level_m: 1800 }));
    const [rain, band, snow] = [0, 5, 9].map((gate) => {
      const got = momentsOf(spectrumOf(dwells, gate));
      return { ...got, dbz: got.snrDb + dwells[0].noiseDbz(gate), content: dwells[0].truth.CONTENT[gate] };
    });
    expect([rain, band, snow].map(({ content }) => content)).toEqual([Content.rain, Content.melting, Content.snow]);
    near(band.dbz - rain.dbz, 8, 0.6);
    near(snow.mps, -1, 0.06);
    expect(snow.widthMps).toBeLessThan(0.35);
    expect(band.mps).toBeLessThan(snow.mps - 0.5);
    expect(band.mps).toBeGreaterThan(rain.mps + 0.5);
  });

  test("only the beams that are listed see a shower", () => {
    const dwells = observed(5, air({ showers: [{ beams: [{ azimuth_deg: 180, elevation_deg: 76 }] }] }));
    expect(dwells.map(({ voltages }) => mean(powersOf(voltages())) > 2)).toEqual([false, false, false, true, false]);
  });

  test("a cell reaches the upwind beam first", () => {
    const dwells = observed(60, air({ u_mps: 5, showers: [{ radius_m: 400, passes_s: 220 }] }));
    const passingSeconds = (beam) => {
      const seen = inBeam(dwells, beam).map((own) => [mean(powersOf(own.voltages())), own.startSeconds + 3.7]);
      return mean(seen.map(([power, seconds]) => power * seconds)) / mean(seen.map(([power]) => power));
    };
    near(passingSeconds(WEST), 220 - (1000 * SIN_TILT) / 5, 3);
    near(passingSeconds(ZENITH), 220, 3);
    near(passingSeconds(EAST), 220 + (1000 * SIN_TILT) / 5, 3);
  });
});

describe("migrating birds", () => {
  const flying = (birds_per_km3, more = {}) =>
    air({
      u_mps: 6,
      migration: { birds_per_km3, bottom_m: 700, top_m: 1300, heading_deg: 90, heading_scatter_deg: 0, ...more },
    });

  test("their number in the beam is Poisson, by its volume, to the end of a dwell", () => {
    const config = profilerConfig(flying(300));
    const counts = observed(150, UP, { waveform: { pulses: 1024 } }).map(({ dwell, startSeconds }) => {
      const ends = [...flockOf(config, viewOf(config, dwell, startSeconds))].map(({ placeM, velocityMps }) =>
        placeM.map((metres, axis) => metres + 1.8 * velocityMps[axis]),
      );
      return ends.filter(([x, y, z]) => z > 900 && z < 1100 && Math.hypot(x, y) < 0.3 * z).length;
    });
    const expected = (300 * Math.PI * 0.3 ** 2 * (1.1 ** 3 - 0.9 ** 3)) / 3;
    near(mean(counts), expected, 1);
    near(deviation(counts), Math.sqrt(expected), 0.7);
  });

  test("many of them have the reflectivity and the velocity of a cloud of points", () => {
    const dwells = observed(150, flying(1000), { waveform: { pulses: 1024 } });
    // Cross-sections are even in their logarithm from 1 to 30 cm², and η = π⁵·|K|²·Z/λ⁴.
    const etaPerM = (1000e-9 * 29e-4) / Math.log(30);
    const dbz = toDb((1e18 * etaPerM * WAVELENGTH_M ** 4) / (Math.PI ** 5 * 0.93));
    const gotDbz = momentsOf(spectrumOf(dwells)).snrDb + dwells[0].noiseDbz();
    near(gotDbz, dbz, 0.8);
    near(toDb(mean(dwells.map(({ truth }) => fromDb(truth.BIRD_DBZ[0])))), gotDbz, 0.3);
    near(momentsOf(spectrumOf(inBeam(dwells, EAST))).mps, 16 * SIN_TILT, 0.4);
    near(momentsOf(spectrumOf(inBeam(dwells, WEST))).mps, -16 * SIN_TILT, 0.4);
    near(momentsOf(spectrumOf(inBeam(dwells, NORTH))).mps, 0, 0.4);
  });

  test("one alone drifts by v²/r, and its wings make sidebands", () => {
    const dwells = observed(120, UP, flying(15));
    const passes = dwells.filter(({ truth }) => truth.BIRD_DBZ[0] > 20);
    const looks = passes.map((own) => {
      const x = own.voltages();
      return [0, 3].map((quarter) => {
        const spectrum = spectrumOf([{ ...own, voltages: () => x.slice(1024 * quarter, 1024 * (quarter + 1)) }]);
        const { mps } = spectrum.reduce((a, b) => (b.power > a.power ? b : a));
        return { mps, wingsDb: levelDb(spectrum, mps + 0.6, mps + 2.5) - levelDb(spectrum, mps - 0.95, mps + 0.95) };
      });
    });
    const middle = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
    expect(passes.length).toBeGreaterThan(5);
    near(middle(looks.map(([first, last]) => last.mps - first.mps)), (16 ** 2 / 1000) * 0.75 * 7.37, 0.3);
    near(middle(looks.map(([first]) => first.wingsDb)), -18, 8);
  });

  test("too many to simulate are refused", () => {
    const wide = { radar: { beamwidth_deg: 20 }, waveform: { gates: 100 } };
    expect(() => observed(1, wide, flying(2000, { top_m: 10_000 }))).toThrow(/birds_per_km3/);
  });
});

describe("a carrier", () => {
  const carrier = { over_noise_db: 20, velocity_mps: -4, drift_mps_per_min: 3, width_mps: 0.35 };

  test.each([false, true])("drifts alike in all gates and beams (independent gates: %s)", (independent_gates) => {
    const dwells = observed(10, gatesAt(1000, 8), air({ carriers: [{ ...carrier, independent_gates }] }));
    for (const own of dwells) {
      for (const gate of [0, 7]) {
        const got = momentsOf(spectrumOf([own], gate));
        near(got.snrDb, 20, 1.5);
        near(got.mps, -4 + (3 * (own.startSeconds + 3.7)) / 60, 0.15);
        near(got.widthMps, 0.36, 0.12);
      }
    }
    const [first, last] = [0, 7].map((gate) => powersOf(dwells[0].voltages(gate)));
    const alike = mean(first.map((power, at) => power * last[at])) / (mean(first) * mean(last));
    near(alike, independent_gates ? 1 : 2, 0.3);
  });

  test("carries no code", () => {
    const coded = { prt_us: 100, pulses: 16_384, pulse_code: "spano-8", pulse_width_us: 5.337 };
    const got = momentsOf(
      spectrumOf(observed(2, { waveform: coded }, air({ carriers: [carrier] })), 0, 4096).filter(
        ({ mps }) => Math.abs(mps + 4) < 3,
      ),
    );
    near(got.snrDb, 20, 1.5);
  });
});

describe("clutter", () => {
  const span = { from_m: 1000, to_m: 1050, snr_db: 60 };
  const truthSnrDb = ({ truth, noiseDbz }) => truth.CLUTTER_DBZ[0] - noiseDbz();

  test("trees have Billingsley's slope and steady part, within their span", () => {
    const dwells = observed(30, UP, gatesAt(1000, 2), air({ trees: [{ ...span, wind_mps: 13.41 }] }));
    const spectrum = spectrumOf(dwells);
    near(momentsOf(spectrum).snrDb, truthSnrDb(dwells[0]), 0.3);
    // At 30 miles an hour and 1357 MHz, β is 5.04 s/m, and the steady part is 2.4 dB over the rest.
    for (const side of [-1, 1]) {
      const [inner, outer] = [0.6, 1.6].map((mps) => levelDb(spectrum, side * mps - 0.15, side * mps + 0.15));
      near(inner - outer, 4.343 * 5.04, 1.5);
    }
    const all = dwells.flatMap(({ voltages }) => Array.from(voltages()));
    const steady = [0, 1].reduce((sum, part) => sum + mean(all.filter((_, at) => at % 2 === part)) ** 2, 0);
    near(toDb(steady / (mean(powersOf(all)) - steady)), 2.4, 0.6);
    near(mean(powersOf(dwells[0].voltages(1))), 1, 0.1);
  });

  test("fading ground is narrow, and its level wanders", () => {
    const dwells = observed(60, UP, air({ fading_clutter: [{ ...span, fading_s: 0.5 }] }));
    const got = momentsOf(spectrumOf(dwells, 0, 2048));
    near(got.snrDb, truthSnrDb(dwells[0]), 0.6);
    near(got.mps, 0, 0.01);
    // λ/4π times the RMS rate of change of its phase and its logarithm, which are 1 and 0.46 in 0.5 s.
    near(got.widthMps, (WAVELENGTH_M / (4 * Math.PI)) * Math.hypot(2, 0.92), 0.006);
    near(deviation(dwells.flatMap(({ voltages }) => powersOf(voltages()).map(toDb))), 4, 0.4);
  });

  test("the sea has one velocity in every beam, and is spiky", () => {
    const dwells = observed(100, air({ sea: [{ ...span, velocity_mps: 1.2 }] }));
    for (const beam of [ZENITH, NORTH, EAST, SOUTH, WEST])
      near(momentsOf(spectrumOf(inBeam(dwells, beam))).mps, 1.2, 0.15);
    const levelsDb = dwells.flatMap((own) => powersOf(own.voltages()).map((power) => toDb(power) - truthSnrDb(own)));
    // Speckle alone scatters by 5.57 dB.
    near(deviation(levelsDb), Math.hypot(5.57, 6), 0.4);
    near(toDb(mean(levelsDb.map(fromDb))), 0, 1);
  });
});

describe("the air", () => {
  test("a jet folds the beam that looks along it", () => {
    const jet = { speed_mps: 80, from_deg: 270, height_m: 970, depth_m: 2000 };
    const dwells = observed(5, air({ ...ECHOING, jet }));
    const spanMps = WAVELENGTH_M / (2 * 3.6e-3);
    const circularMps = (beam) => {
      const spectrum = spectrumOf([dwells[beam]]);
      const sum = (part) => mean(spectrum.map(({ mps, power }) => power * part((2 * Math.PI * mps) / spanMps)));
      return (spanMps * Math.atan2(sum(Math.sin), sum(Math.cos))) / (2 * Math.PI);
    };
    near(circularMps(EAST), 80 * SIN_TILT - spanMps, 0.5);
    near(circularMps(NORTH), 0, 0.5);
    near(dwells[EAST].truth.U[0], 80, 0.01);
  });

  test("a south wind that veers by a right angle is a west wind", () => {
    const dwells = observed(5, gatesAt(1031), air({ ...ECHOING, v_mps: 10, veer_deg_per_km: 90 }));
    near(momentsOf(spectrumOf([dwells[EAST]])).mps, 10 * SIN_TILT, 0.15);
    near(momentsOf(spectrumOf([dwells[NORTH]])).mps, 0, 0.15);
  });

  test("thermals and patches have their deviations, and thermals end over the boundary layer", () => {
    const stirred = air({ ...ECHOING, u_mps: 8, patchiness_db: 3, convection: { w_mps: 1, top_m: 1000 } });
    const shape = { waveform: { first_gate_m: 312, gate_spacing_m: 1000, gates: 2, pulses: 512 } };
    const days = Array.from({ length: 150 }, (_, seed) => observed(2, UP, shape, stirred, { simulator: { seed } }));
    const [low, high] = [0, 1].map((gate) => days.map((dwells) => momentsOf(spectrumOf(dwells, gate, 128))));
    near(deviation(low.map(({ mps }) => mps)), 1, 0.2);
    near(mean(low.map(({ mps }) => mps)), 0, 0.25);
    expect(deviation(high.map(({ mps }) => mps))).toBeLessThan(0.08);
    near(deviation(low.map(({ snrDb }) => snrDb)), 3, 0.5);
    expect(deviation(days.map(([{ truth }], seed) => truth.W[0] - low[seed].mps))).toBeLessThan(0.1);
  });
});
