import type { Config } from "../../config/schema/index.ts";
import { meanOf, medianOf } from "../algebra/statistics.ts";
import { type Dwell, durationSeconds, gateRangeM } from "../data/dwell.ts";
import { blankRadial } from "../data/header.ts";
import { type CrossBeam, GateFlag, type Radial } from "../data/radial.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { fillDbzOverDbm } from "../physics/calibration.ts";
import { nyquistMps, wavelengthM } from "../physics/propagation.ts";
import { fromDb, toDb } from "../physics/units.ts";
import { dualBeamwidth, expectedErrorMps, type Shape, turbulenceMps, windMps } from "./analysis.ts";
import { CrossCovariances } from "./covariances.ts";
import { fitDecay, type Pair, type Pattern, patternOf, sizeOf } from "./pattern.ts";

const LEAST_SNR_DB = -3;
/** With fewer correlation times in a dwell, the wind is mostly error. */
const LEAST_INDEPENDENT = 50;
const MOST_ERROR_MPS = 5;

/** Dwells of three or four spaced antennas in; their moments and the apparent wind across the beam out. */
export class SpacedPipeline {
  onNotice: (message: string) => void = () => {};
  readonly #config: Config;
  readonly #covariances: CrossCovariances;
  readonly #wavelengthM: number;
  readonly #pairs: Pair[];

  constructor(config: Config, kernels: Kernels) {
    const { receivers } = config.spaced_antenna;
    this.#config = config;
    this.#pairs = receivers.flatMap((from, a) =>
      receivers.map((to, b) => ({ a, b, right: to.right_m - from.right_m, up: to.up_m - from.up_m })),
    );
    this.#covariances = new CrossCovariances(kernels);
    this.#wavelengthM = wavelengthM(config.radar.frequency_mhz);
  }

  process(dwell: Dwell): Radial {
    const { radial, fields } = blankRadial(dwell, ["DBZH", "SNRH", "VRADH", "WRADH"]);
    const [prtSeconds] = radial.prtSeconds;
    radial.nyquistMps = nyquistMps(this.#wavelengthM, prtSeconds);
    const dbzOverDbm = new Float32Array(radial.gates);
    fillDbzOverDbm(this.#config, radial, radial.elevationDeg, radial.resolutionSeconds, dbzOverDbm);
    const { at, isClipped } = this.#covariances.of(dwell);
    const channels = Array.from({ length: dwell.channels }, (_, channel) => channel);
    const noises: number[] = [];
    const patterns = Array.from({ length: radial.gates }, (_, gate): Pattern | null => {
      const covariance = at(gate);
      const fits = channels.map((channel) => fitDecay((lag) => sizeOf(covariance(channel, channel, lag)), prtSeconds));
      const snrs = fits.map(
        ({ signal }, channel) => signal / Math.max(covariance(channel, channel, 0).re - signal, 1e-6 * signal),
      );
      const [signal, decay] = [meanOf(fits.map((fit) => fit.signal)), meanOf(fits.map((fit) => fit.decay))];
      const isHeard = toDb(Math.min(...snrs)) >= LEAST_SNR_DB && decay > 0;
      noises.push(covariance(0, 0, 0).re - (isHeard ? fits[0].signal : 0));
      if (Number.isNaN(dbzOverDbm[gate])) radial.flags[gate] |= GateFlag.uncalibrated;
      if (!isHeard || isClipped[gate]) {
        radial.flags[gate] |= isClipped[gate] ? GateFlag.saturated : GateFlag.noise;
        return null;
      }
      const { re, im } = covariance(0, 0, 1);
      const powerDbm = toDb(signal * dwell.sampleScale ** 2) + (dwell.lossDb ?? 0);
      fields.DBZH[gate] = powerDbm + dbzOverDbm[gate];
      fields.SNRH[gate] = toDb(medianOf(snrs));
      fields.VRADH[gate] = (-radial.nyquistMps * Math.atan2(im, re)) / Math.PI;
      fields.WRADH[gate] = (Math.sqrt(decay / 2) * this.#wavelengthM) / (2 * Math.PI);
      const isResolved = durationSeconds(dwell) * Math.sqrt(decay) >= LEAST_INDEPENDENT;
      const found = isResolved ? patternOf(this.#pairs, covariance, fits, medianOf(snrs), prtSeconds) : null;
      if (!found) radial.flags[gate] |= GateFlag.incoherent;
      return found;
    });
    // The beam is the same at every range, so all the gates together give its shape far better than its nominal width does.
    const [a, b, h] = (["a", "b", "h"] as const).map((term) =>
      medianOf(patterns.flatMap((pattern) => pattern?.fit[term] ?? [])),
    );
    const baselineM = Math.min(
      ...this.#pairs.map(({ right, up }) => Math.hypot(right, up)).filter((metres) => metres > 0),
    );
    const crossBeam = patterns.map((pattern, gate) => {
      if (!pattern) return null;
      const noiseSeconds = prtSeconds / fromDb(fields.SNRH[gate]);
      const errorMps = expectedErrorMps(
        { a, b, h },
        baselineM,
        pattern.broadDecay,
        durationSeconds(dwell),
        noiseSeconds,
      );
      if (errorMps <= MOST_ERROR_MPS) return this.#interpret(pattern, { a, b, h }, gateRangeM(radial, gate));
      radial.flags[gate] |= GateFlag.incoherent;
      return null;
    });
    const noiseDbm = toDb(medianOf(noises) * dwell.sampleScale ** 2);
    return { ...radial, noiseDbm: [Number.isFinite(noiseDbm) ? noiseDbm : null], isNoiseMeasured: true, crossBeam };
  }

  #interpret({ fit, drift, broadDecay, narrowDecay }: Pattern, beam: Shape, rangeM: number): CrossBeam {
    const wavenumber = (2 * Math.PI) / this.#wavelengthM;
    const [ratio, full] = [windMps(drift, beam), windMps(drift, fit)];
    const baselinesM = this.#pairs.map(({ right, up }) => Math.hypot(right, up));
    const dual = dualBeamwidth(broadDecay, narrowDecay, wavenumber, Math.sqrt(beam.a + beam.b), baselinesM);
    return {
      rightMps: ratio[0],
      upMps: ratio[1],
      fcaRightMps: full[0],
      fcaUpMps: full[1],
      shearPerSecond: Math.hypot(...ratio) / rangeM,
      turbulenceMps: turbulenceMps(broadDecay, wavenumber, drift, full),
      dualShearPerSecond: dual.apparentMps / rangeM,
      dualTurbulenceMps: dual.turbulenceMps,
    };
  }
}
