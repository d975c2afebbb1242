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
import { fillNotch, hildebrandSekhon, removeLines } from "./cleaning.ts";
import { GroundFilter } from "./ground.ts";
import { type Integrated, Integrator, pulsesPerSample } from "./integration.ts";
import { findPeaks } from "./peaks.ts";
import { chooseEchoes, type Echo } from "./tracks.ts";

const LEAST_POINTS = 16;
const VERTICAL_DEG = 1;
/** A gate's own noise is used if it is this far from that of the others. */
const OWN_NOISE = 1.25;
const SPARED_MPS = 1;
const FIELDS = ["DBZH", "SNRH", "VRADH", "WRADH", "HCLASS", "VRAIN", "CN2"] as const;

/** A wind profiler's dwells in, and the moments of their spectra out. */
export class ProfilerPipeline {
  onNotice: (message: string) => void = () => {};
  readonly #config: Config;
  readonly #kernels: Kernels;
  readonly #wavelengthM: number;
  readonly #integrator = new Integrator();
  readonly #ground: GroundFilter;
  readonly #averagers = new Cache<Averager>(8);

  constructor(config: Config, kernels: Kernels) {
    this.#config = config;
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
    fillDbzOverDbm(this.#config, radial, radial.resolutionSeconds, dbzOverDbm);
    const dbzOverPower = dbzOverDbm.map((db) => db + 2 * toDb(dwell.sampleScale) + (dwell.lossDb ?? 0));
    const notches = this.#ground.filter(integrated, profiler.clutter_width_mps / (2 * radial.nyquistMps));
    const { echoes, spectra, pulseNoise } = this.#analyse(integrated, notches, dbzOverPower, profiler.reject_lines);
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
    if (hasSound) this.#findSound(dwell, step, fields);
    const noiseDbm = toDb(pulseNoise * dwell.sampleScale ** 2);
    return { ...radial, noiseDbm: [Number.isFinite(noiseDbm) ? noiseDbm : null], isNoiseMeasured: true, spectra };
  }

  /** Every peak of every gate, and the spectra in units of their noise. */
  #analyse(integrated: Integrated, notches: Float32Array, dbzOverPower: Float32Array, rejectsLines: boolean) {
    const { profiler } = this.#config;
    const { length, stepSeconds, noiseGains, clipped } = integrated;
    const points = Math.min(profiler.fft_points, length - (length % 2));
    const averager = this.#averagers.get(String(points), () => new Averager(this.#kernels, profiler.window, points));
    const binMps = (2 * nyquistMps(this.#wavelengthM, stepSeconds)) / points;
    const averages = averager.average(integrated, profiler.reject_transients);
    const own = averages.map(({ powers, averaged }, gate) => {
      fillNotch(powers, notches[gate], averager.correlations);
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
    if (rejectsLines) removeLines(heard, averages[averages.length - 1].averaged, SPARED_MPS / binMps);

    const windowVariance = -2 * Math.log(averager.correlations[1]) * (points / (2 * Math.PI)) ** 2;
    const echoes = spectra.flatMap((spectrum, gate): Echo[] => {
      if (clipped[gate]) return [];
      const independent = averages[gate].averaged / averager.tiedBins;
      return findPeaks(spectrum, independent, profiler.estimator === "gaussian-fit").map(({ centre, width, power }) => {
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
  #findSound(dwell: Dwell, step: number, { VRADH, HCLASS, TV }: Record<"VRADH" | "HCLASS" | "TV", Float32Array>): void {
    const centreMps = soundMps(this.#config.profiler.rass.expected_k);
    const radPerPulse = (-4 * Math.PI * centreMps * durationSeconds(dwell)) / dwell.pulses / this.#wavelengthM;
    const integrated = this.#integrator.integrate(dwell, step, radPerPulse);
    if (integrated.length < LEAST_POINTS) return;
    const none = new Float32Array(integrated.gates);
    // A steady temperature gives a line as narrow as any tone, and at one speed in many gates.
    const { echoes } = this.#analyse(
      integrated,
      none,
      none.map(() => Number.NEGATIVE_INFINITY),
      false,
    );
    chooseEchoes(echoes, integrated.gates, dwell.gateSpacingM, false).forEach(({ air: sound }, gate) => {
      if (sound && HCLASS[gate] === EchoClass.clearAir)
        TV[gate] = virtualTemperatureK(centreMps + sound.velocityMps - VRADH[gate]);
    });
  }
}
