// From a dwell's integrated samples to its spectra, and the echoes in them.
import type { Config } from "../../config/schema/index.ts";
import { medianOf } from "../algebra/statistics.ts";
import { Cache } from "../data/cache.ts";
import type { Kernels } from "../kernels/kernels.ts";
import type { Pointing } from "../physics/angles.ts";
import { nyquistMps, wavelengthM } from "../physics/propagation.ts";
import { toDb } from "../physics/units.ts";
import { Averager } from "./averaging.ts";
import { type Bins, bridge, fillNotch, hildebrandSekhon, underGround } from "./cleaning.ts";
import { describe, type Echo } from "./echoes.ts";
import { heightOf, valueAt } from "./gaussian-fit.ts";
import type { Ground } from "./ground.ts";
import type { Integrated } from "./integration.ts";
import { CarrierFilter } from "./interference.ts";
import { around, type Excess } from "./matched-filter.ts";
import { findPeaks, type Peak } from "./peaks.ts";

/** A gate's own noise is used if it is this far from that of the others. */
const OWN_NOISE = 1.25;
/** Noise passes this now and then. The tracker weighs what is so faint. */
const LEAST_SIGNIFICANCE = 3.5;
/** A peak's fading is judged in the bins that have this share of its height. */
const FADING_SHARE = 0.05;

/** Bridged bins count for just enough to keep a fit from running wild between their ends. */
function excessOf(powers: Float32Array, [from, to]: Bins, independent: number): Excess {
  bridge(powers, [from, to]);
  const scatter = powers.map((power, bin) => (bin >= from && bin <= to ? 2 * (to - from + 1) * Math.max(power, 1) : 1));
  return { excess: powers.map((power) => power - 1), scatter, independent };
}

/** The RMS of the bins' unevenness, over those that the peak rules. */
function unevennessOf(peak: Peak, { excess, scatter }: Excess, unevenness: Float32Array): number {
  let [squares, weights] = [0, 0];
  for (let bin = peak.from; bin <= peak.to; bin++) {
    const [own, model] = [around(bin, excess.length), valueAt(peak, bin)];
    const weight =
      model >= FADING_SHARE * heightOf(peak) ? Math.min(model / (scatter[own] + Math.abs(excess[own])), 1) ** 2 : 0;
    squares += weight * unevenness[own] ** 2;
    weights += weight;
  }
  return Math.sqrt(squares / weights) || 0;
}

export class Analyser {
  readonly #config: Config;
  readonly #kernels: Kernels;
  readonly #carriers = new CarrierFilter();
  readonly #averagers = new Cache<Averager>(8);

  constructor(config: Config, kernels: Kernels) {
    this.#config = config;
    this.#kernels = kernels;
  }

  forget(): void {
    this.#carriers.forget();
  }

  /** Carriers are sought where the `beam` is given. The spectra come back in units of their floor. */
  analyse(integrated: Integrated, grounds: Ground[], dbzOverPower: Float32Array, beam?: Pointing) {
    const { profiler, radar } = this.#config;
    const { length, stepSeconds, noiseGains, clipped } = integrated;
    const points = Math.min(profiler.fft_points, length - (length % 2));
    const averager = this.#averagers.get(String(points), () => new Averager(this.#kernels, profiler.window, points));
    const binMps = (2 * nyquistMps(wavelengthM(radar.frequency_mhz), stepSeconds)) / points;
    const { averages, coherence } = averager.average(integrated, profiler.reject_transients);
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
    const hidden = bridged.map((bins, gate) => {
      const { power = 0, width = 0 } = grounds[gate] ?? {};
      return underGround(
        bins,
        { centre: points / 2, width: width * points, power: (power * points) / noises[gate] },
        points,
      );
    });
    const spectra = averages.map(({ powers, averaged }, gate) =>
      excessOf(
        powers.map((power) => (own[gate] > 0 ? power / noises[gate] : Number.NaN)),
        hidden[gate],
        averaged / averager.tiedBins,
      ),
    );
    const averaged = medianOf(averages.map((average) => average.averaged));
    const heard = spectra.filter((_, gate) => own[gate] > 0);
    const floor =
      beam && profiler.reject_lines
        ? this.#carriers.filter(heard, beam, coherence, averaged, binMps)
        : coherence.fill(1);

    const scale = { points, binMps, windowVariance: averager.windowVariance };
    const noiseDbz = dbzOverPower.map((db, gate) => db + toDb(noises[gate]));
    const search = {
      binMps,
      leastSignificance: LEAST_SIGNIFICANCE,
      fitsGaussians: profiler.estimator === "gaussian-fit",
    };
    const echoes = spectra.map((spectrum, gate) =>
      (clipped[gate] ? [] : findPeaks(spectrum, search)).map((peak): Echo => {
        const frequency = around(peak.centre, points) / points - 0.5;
        const passedDb = toDb(integrated.echoGain(frequency) / integrated.noiseGain(frequency));
        return {
          ...describe(peak, scale, noiseDbz[gate] - passedDb),
          gate,
          unevenness: unevennessOf(peak, spectrum, averages[gate].unevenness),
          removedWidthMps: (grounds[gate]?.width ?? 0) * points * binMps,
        };
      }),
    );
    return {
      echoes,
      spectra: spectra.map(({ excess }) => excess.map((value, bin) => 1 + value / floor[bin])),
      pulseNoise,
      findings: { ...scale, independent: averaged / averager.tiedBins, noiseDbz, floor },
    };
  }
}
