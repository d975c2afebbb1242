// Echoes and noise have no favoured phase, so the mean of x² is 0 unless I and Q differ in gain or are not at right
// angles. With κ = mean x² / mean |x|², x + c·conj(x) is balanced for c = −κ/(1 + √(1 − |κ|²)) (Anttila et al. 2008).
import { RAD_PER_DEG, toDb } from "../physics/units.ts";
import { floats } from "../scratch.ts";
import type { Imbalance } from "./findings.ts";
import type { Mending, Survey } from "./mending.ts";

/** The sums fade over this many dwells. With 100 gates of 64 pulses in each, the error of κ leaves an image near −60 dB. */
const MEMORY_DWELLS = 32;
/** Fewer gates are left out, since a beam that stands still may see the same accident in them again and again. */
const LEAST_GATES = 16;
/** |κ|² over its variance is exponential by chance, so this is passed once in a million. */
const SIGNIFICANT = 14;
/** The same for the difference between the echoes' κ and the quiet gates': once in 400. */
const DIFFERENT = 6;
/** A smaller κ leaves an image over 46 dB down, which nothing sees. A larger one is a dead I or Q, past mending. */
const LEAST_KAPPA = 0.01;
const MOST_KAPPA = 0.6;
/** That is still reported, as a gain of ±33 dB at most. */
const MOST_REPORTED_KAPPA = 0.999;
/** A gate holds an echo if its power is this many times that of the quiet ones. */
const ECHO_OVER_FLOOR = 4;
/** Ground keeps its phase from dwell to dwell, so it would never average out. A gate is left out if its mean holds this share of its power. */
const MOST_STEADY_SHARE = 0.25;
/** A gate is also left out if it is so slow that it counts as less than this share of its pulses. */
const LEAST_INDEPENDENT_SHARE = 0.25;

const own = { gains: floats() };

/** A weighted mean of gates' κ, with its variance from their scatter. */
class Mean {
  re = 0;
  im = 0;
  weight = 0;
  scatter = 0;

  get variance(): number {
    return this.scatter / this.weight ** 2;
  }

  /** Adds sums of weighted deviations from this mean, and fades what it had. */
  add(re: number, im: number, weight: number, scatter: number): void {
    const kept = 1 - 1 / MEMORY_DWELLS;
    this.weight = kept * this.weight + weight;
    this.scatter = kept * kept * this.scatter + scatter;
    this.re += re / this.weight;
    this.im += im / this.weight;
  }
}

type Kappa = Pick<Mean, "re" | "im" | "variance">;

/** Measures each channel's imbalance over recent dwells, and undoes it. */
export class Balance {
  /** For each channel. Noise that arises after the mixer is balanced whatever the echoes are, so the two are kept apart. */
  readonly #means = [0, 1].map(() => ({ echoes: new Mean(), quiet: new Mean() }));

  restore(mending: Mending): (Imbalance | null)[] {
    const { pulses, channels, phaseRad, sentRad = phaseRad } = mending.dwell;
    // Samples that were cohered before they came have had their image turned by twice the phase that was taken off.
    const turnsRad = sentRad.map((rad, pulse) => -2 * (rad - phaseRad[pulse]));
    const kappas = mending.surveys.map((survey, channel) => {
      const { echoes, quiet } = this.#means[channel];
      if (turnsRad.every((rad) => rad === 0)) {
        const least = ECHO_OVER_FLOOR * mending.floorOf(survey.power);
        gather(mending, survey, least, Number.POSITIVE_INFINITY, echoes);
        gather(mending, survey, 0, least, quiet);
      }
      const { re, im, variance } = bestOf(echoes, quiet);
      const size = Math.hypot(re, im);
      return size ** 2 > SIGNIFICANT * variance && size > LEAST_KAPPA ? { re, im, size } : null;
    });
    const mendable = kappas.map((kappa) => (kappa && kappa.size < MOST_KAPPA ? kappa : null));
    if (mendable.some((kappa) => kappa !== null)) {
      const gains = own.gains.take(mending.work, 4 * pulses * channels).fill(0);
      for (let row = 0; row < pulses * channels; row++) {
        const { re, im, size } = mendable[row % channels] ?? { re: 0, im: 0, size: 0 };
        const [scale, rad] = [-1 / (1 + Math.sqrt(1 - size ** 2)), turnsRad[Math.floor(row / channels)]];
        gains[4 * row] = 1;
        gains[4 * row + 2] = scale * (re * Math.cos(rad) - im * Math.sin(rad));
        gains[4 * row + 3] = scale * (re * Math.sin(rad) + im * Math.cos(rad));
      }
      mending.mix(gains);
    }
    // For a Q of g·(Q cos φ + I sin φ), κ = (1 − g² + 2jg sin φ)/(1 + g²).
    return kappas.map((kappa) => {
      if (!kappa) return null;
      const scale = Math.min(MOST_REPORTED_KAPPA / kappa.size, 1);
      const [re, im] = [scale * kappa.re, scale * kappa.im];
      return { gainDb: toDb((1 - re) / (1 + re)), skewDeg: Math.asin(im / Math.sqrt(1 - re ** 2)) / RAD_PER_DEG };
    });
  }
}

/** It is the echoes whose image matters, so the quiet gates count only while they agree with them. */
function bestOf(echoes: Mean, quiet: Mean): Kappa {
  const apart = (echoes.re - quiet.re) ** 2 + (echoes.im - quiet.im) ** 2;
  if (apart > DIFFERENT * (echoes.variance + quiet.variance)) return echoes;
  const weight = echoes.weight + quiet.weight;
  return {
    re: (echoes.weight * echoes.re + quiet.weight * quiet.re) / weight,
    im: (echoes.weight * echoes.im + quiet.weight * quiet.im) / weight,
    variance: (echoes.scatter + quiet.scatter) / weight ** 2,
  };
}

/** Adds the gates whose power is in a span. Each is weighted by its count of independent x², as for a lag-1 correlation ρ. */
function gather(mending: Mending, survey: Survey, least: number, most: number, mean: Mean): void {
  const { pulses, gates, phaseRad } = mending.dwell;
  const { power, lagRe, lagIm, squareRe, squareIm, meanRe, meanIm } = survey;
  // A phase code makes x² white, however narrow the echo is.
  const mostCount = phaseRad.every((rad) => rad === phaseRad[0]) ? Number.POSITIVE_INFINITY : pulses;
  let sumRe = 0;
  let sumIm = 0;
  let weights = 0;
  let scatter = 0;
  let used = 0;
  for (let gate = 0; gate < gates; gate++) {
    if (!(power[gate] >= least && power[gate] < most && mending.isSound(gate, power[gate]))) continue;
    const steady = meanRe[gate] ** 2 + meanIm[gate] ** 2;
    const rhoRe = lagRe[gate] / power[gate];
    const rhoIm = lagIm[gate] / power[gate];
    const fourth = Math.min((rhoRe * rhoRe + rhoIm * rhoIm) ** 2, 1);
    // |1 − ρ²|²/(1 − |ρ|⁴) of the pulses, and the dwell's two ends bound it.
    const count = (pulses * (1 - 2 * (rhoRe * rhoRe - rhoIm * rhoIm) + fourth)) / (1 - fourth + 1 / pulses);
    if (steady > MOST_STEADY_SHARE * power[gate] || count < LEAST_INDEPENDENT_SHARE * pulses) continue;
    const weight = Math.min(count, mostCount);
    const re = weight * ((squareRe[gate] - meanRe[gate] ** 2 + meanIm[gate] ** 2) / (power[gate] - steady) - mean.re);
    const im = weight * ((squareIm[gate] - 2 * meanRe[gate] * meanIm[gate]) / (power[gate] - steady) - mean.im);
    sumRe += re;
    sumIm += im;
    weights += weight;
    scatter += re * re + im * im;
    used++;
  }
  if (used >= LEAST_GATES) mean.add(sumRe, sumIm, weights, mending.oversampling * scatter);
}
