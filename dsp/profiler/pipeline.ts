import type { Config } from "../../config/schema/index.ts";
import { medianOf } from "../algebra/statistics.ts";
import { Cache } from "../data/cache.ts";
import { type Dwell, durationSeconds } from "../data/dwell.ts";
import { blankRadial } from "../data/header.ts";
import { EchoClass, GateFlag, type Radial } from "../data/radial.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { soundMps, virtualTemperatureK, zPerCn2 } from "../physics/air.ts";
import { fillDbzOverDbm } from "../physics/calibration.ts";
import { nyquistMps, wavelengthM } from "../physics/propagation.ts";
import { toDb } from "../physics/units.ts";
import { Averager } from "./averaging.ts";
import { type Bins, fillNotch, hildebrandSekhon, removeLines } from "./cleaning.ts";
import { type Ground, GroundFilter } from "./ground.ts";
import { type Integrated, Integrator, pulsesPerSample } from "./integration.ts";
import { findPeaks } from "./peaks.ts";
import { chooseEchoes, type Echo } from "./tracks.ts";
import { peaksOverGround } from "./wide-ground.ts";

const LEAST_POINTS = 16;
const VERTICAL_DEG = 1;
/** A gate's own noise is used if it is this far from that of the others. */
const OWN_NOISE = 1.25;
const SPARED_MPS = 1;
/** In wider bins, the echo of an even wind is as narrow as a tone. */
const MOST_LINE_BIN_MPS = 0.3;
/** The sound is sought this far to each side of its expected speed. */
const SOUND_SPAN_MPS = 15;
const SAME_SOUND_MPS = 1;
const FIELDS = ["DBZH", "SNRH", "VRADH", "WRADH", "HCLASS", "VRAIN", "CN2"] as const;

/** A wind profiler's dwells in, and the moments of their spectra out. */
export class ProfilerPipeline {
  onNotice: (message: string) => void = () => {};
  readonly #config: Config;
  readonly #kernels: Kernels;
  readonly #wavelengthM: number;
  readonly #integrator: Integrator;
  readonly #ground: GroundFilter;
  readonly #averagers = new Cache<Averager>(8);

  constructor(config: Config, kernels: Kernels) {
    this.#config = config;
    this.#integrator = new Integrator(kernels);
    this.#kernels = kernels;
    this.#wavelengthM = wavelengthM(config.radar.frequency_mhz);
    this.#ground = new GroundFilter(kernels);
  }

  process(dwell: Dwell): Radial {
    const { profiler, radar } = this.#config;
    const prtSeconds = durationSeconds(dwell) / dwell.pulses;
    const step = pulsesPerSample(this.#config, prtSeconds, dwell.pulseCode?.period ?? 1);
    const isVertical = dwell.elevationDeg.every((deg) => Math.abs(deg - 90) < VERTICAL_DEG);
    const hasSound = profiler.rass.enabled && isVertical && !dwell.pulseCode;
    const integrated = this.#integrator.integrate(dwell, step, hasSound ? 0 : undefined);
    const { radial, fields } = blankRadial(dwell, [...FIELDS, ...(profiler.rass.enabled ? (["TV"] as const) : [])]);
    radial.nyquistMps = nyquistMps(this.#wavelengthM, integrated.stepSeconds);
    if (integrated.length < LEAST_POINTS) {
      this.onNotice(
        `A dwell gives under ${LEAST_POINTS} samples, so it has no spectrum. Lower profiler.coherent_integration.`,
      );
      radial.flags.fill(GateFlag.incoherent);
      return radial;
    }
    const dbzOverDbm = new Float32Array(radial.gates);
    fillDbzOverDbm(this.#config, radial, radial.elevationDeg, radial.resolutionSeconds, dbzOverDbm);
    const dbzOverPower = dbzOverDbm.map((db) => db + 2 * toDb(dwell.sampleScale) + (dwell.lossDb ?? 0));
    const grounds = this.#ground.filter(integrated, profiler.clutter_width_mps / (2 * radial.nyquistMps));
    const { echoes, spectra, pulseNoise } = this.#analyse(integrated, grounds, dbzOverPower, profiler.reject_lines);
    const perCn2Db = toDb(zPerCn2(radar.dielectric_factor, this.#wavelengthM));

    chooseEchoes(echoes, radial.gates, radial.gateSpacingM, isVertical).forEach(({ air, rain }, gate) => {
      const echo = air ?? rain;
      if (Number.isNaN(dbzOverDbm[gate] + spectra[gate][0])) radial.flags[gate] |= GateFlag.uncalibrated;
      if (integrated.clipped[gate]) radial.flags[gate] |= GateFlag.saturated;
      else if (!echo)
        radial.flags[gate] |= echoes.some((any) => any.gate === gate) ? GateFlag.incoherent : GateFlag.noise;
      if (!echo) return;
      fields.DBZH[gate] = (rain ?? echo).dbz;
      fields.SNRH[gate] = toDb(echo.snr);
      fields.VRADH[gate] = echo.velocityMps;
      fields.WRADH[gate] = echo.widthMps;
      fields.HCLASS[gate] = air ? EchoClass.clearAir : EchoClass.rain;
      fields.VRAIN[gate] = rain?.velocityMps ?? Number.NaN;
      fields.CN2[gate] = ((air?.dbz ?? Number.NaN) - perCn2Db) / 10;
    });
    if (hasSound) this.#findSound(dwell, fields);
    const noiseDbm = toDb(pulseNoise * dwell.sampleScale ** 2);
    return { ...radial, noiseDbm: [Number.isFinite(noiseDbm) ? noiseDbm : null], isNoiseMeasured: true, spectra };
  }

  /** Every peak of every gate, and the spectra in units of their noise. */
  #analyse(integrated: Integrated, grounds: Ground[], dbzOverPower: Float32Array, rejectsLines: boolean) {
    const { profiler } = this.#config;
    const { length, stepSeconds, noiseGains, clipped } = integrated;
    const points = Math.min(profiler.fft_points, length - (length % 2));
    const averager = this.#averagers.get(String(points), () => new Averager(this.#kernels, profiler.window, points));
    const binMps = (2 * nyquistMps(this.#wavelengthM, stepSeconds)) / points;
    const averages = averager.average(integrated, profiler.reject_transients);
    const bridged = averages.map(({ powers }, gate) =>
      fillNotch(powers, grounds[gate]?.notch ?? 0, averager.correlations),
    );
    const own = averages.map(({ powers, averaged }, gate) => {
      for (let bin = 0; bin < points; bin++) powers[bin] /= integrated.noiseGain(bin / points - 0.5);
      return hildebrandSekhon(powers, averaged) / noiseGains[gate];
    });
    // The receiver's noise is the same in every gate, so together they give it far better than one alone.
    const pulseNoise = medianOf(own.filter((noise) => noise > 0));
    const noises = own.map((noise, gate) => noiseGains[gate] * (noise > OWN_NOISE * pulseNoise ? noise : pulseNoise));
    const spectra = averages.map(({ powers }, gate) =>
      powers.map((power) => (own[gate] > 0 ? power / noises[gate] : Number.NaN)),
    );
    const heard = spectra.filter(([first]) => !Number.isNaN(first));
    if (rejectsLines && binMps <= MOST_LINE_BIN_MPS)
      removeLines(heard, averages[averages.length - 1].averaged, SPARED_MPS / binMps);

    const windowVariance = -2 * Math.log(averager.correlations[1]) * (points / (2 * Math.PI)) ** 2;
    const echoes = spectra.flatMap((spectrum, gate): Echo[] => {
      if (clipped[gate]) return [];
      const independent = averages[gate].averaged / averager.tiedBins;
      const find = (hidden: Bins) => findPeaks(spectrum, independent, profiler.estimator === "gaussian-fit", hidden);
      const { notch = 0, power = 0, width = 0 } = grounds[gate] ?? {};
      const removed = { centre: points / 2, width: width * points, power: (power * points) / noises[gate] };
      const peaks = notch > 0 ? peaksOverGround(spectrum, binMps, removed, bridged[gate], find) : find(bridged[gate]);
      return peaks.map(({ centre, width, power }) => {
        const passed = integrated.echoGain(centre / points - 0.5) / integrated.noiseGain(centre / points - 0.5);
        return {
          gate,
          velocityMps: (centre - points / 2) * binMps,
          widthMps: binMps * Math.sqrt(Math.max(width ** 2 - windowVariance, 0)),
          snr: power / points,
          dbz: toDb((power * noises[gate]) / points / passed) + dbzOverPower[gate],
        };
      });
    });
    return { echoes, spectra, pulseNoise };
  }

  /** The sound's echo is sought around its expected speed. The air carries it, so the air's own speed is taken off. */
  #findSound(dwell: Dwell, { VRADH, HCLASS, TV }: Record<"VRADH" | "HCLASS" | "TV", Float32Array>): void {
    const centreMps = soundMps(this.#config.profiler.rass.expected_k);
    const prtSeconds = durationSeconds(dwell) / dwell.pulses;
    const pulseNyquistMps = nyquistMps(this.#wavelengthM, prtSeconds);
    const airApartMps = Math.abs(centreMps - 2 * pulseNyquistMps * Math.round(centreMps / (2 * pulseNyquistMps)));
    if (airApartMps < 3 * SOUND_SPAN_MPS) {
      this.onNotice(
        "At this PRT the sound's echo folds onto the air's, so there is no temperature. Use a shorter one.",
      );
      return;
    }
    const speedsMps = (step: number) => {
      const integrated = this.#integrator.integrate(
        dwell,
        step,
        (-4 * Math.PI * centreMps * prtSeconds) / this.#wavelengthM,
      );
      if (integrated.length < LEAST_POINTS) return [];
      // A steady temperature gives a line as narrow as any tone, and at one speed in many gates.
      const { echoes } = this.#analyse(
        integrated,
        [],
        new Float32Array(integrated.gates).fill(Number.NEGATIVE_INFINITY),
        false,
      );
      return chooseEchoes(echoes, integrated.gates, dwell.gateSpacingM, false).map(
        ({ air }) => air?.velocityMps ?? Number.NaN,
      );
    };
    // An echo that has folded lies elsewhere when the sums are shorter.
    const step = Math.floor(pulseNyquistMps / SOUND_SPAN_MPS);
    const [first, second] = [step, Math.floor(0.75 * step)].map(speedsMps);
    first.forEach((mps, gate) => {
      if (Math.abs(mps - second[gate]) <= SAME_SOUND_MPS && HCLASS[gate] === EchoClass.clearAir)
        TV[gate] = virtualTemperatureK(centreMps + mps - VRADH[gate]);
    });
  }
}
