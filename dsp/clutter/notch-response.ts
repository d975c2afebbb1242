// What taking out the first vectors of a basis does to the covariances of weather with a Gaussian spectrum.
import { dftOf } from "../kernels/typescript/fourier.ts";
import { pairWeights, pulseTimesSeconds, type Timing } from "../waveforms/timing.ts";

/** Rows of the table. Row i is for a correlation at the shortest PRT of 1 − (i/WIDTH_STEPS)⁴. */
export const WIDTH_STEPS = 24;
const MOST_PHASE_STEPS = 256;
/** In each cell: the share of the power that is left, and what is lost of the correlation at each of two PRTs. */
export const CELL = 5;

export interface NotchResponse {
  /** Columns, over one turn of the phase in a unit of time. */
  phaseSteps: number;
  /** For each order from 1: its cells, by width and then by phase. */
  tables: Float32Array[];
  /** For each order from 1: what is left of white noise, at lag 0 and at each PRT. */
  white: number[][];
}

const correlationOfRow = (row: number): number => 1 - (row / WIDTH_STEPS) ** 4;

/** For each order, and for lag 0 and each PRT: the covariance of a filtered unit tone, at each of `tones` frequencies. */
function toneResponses(basis: Float64Array[], timing: Timing, unitSeconds: number, tones: number): Float64Array[][] {
  const times = pulseTimesSeconds(timing);
  const weights = timing.prtSeconds.slice(0, timing.ratio ? 2 : 1).map((prt) => pairWeights(timing, prt));
  const responses = basis.map(() => Array.from({ length: 1 + weights.length }, () => new Float64Array(2 * tones)));
  const [re, im] = [new Float64Array(times.length), new Float64Array(times.length)];
  // The basis is real, so a negative frequency gives the conjugate.
  for (let tone = 0; tone <= tones / 2; tone++) {
    const mirror = 2 * ((tones - tone) % tones);
    for (let pulse = 0; pulse < times.length; pulse++) {
      const rad = (2 * Math.PI * tone * times[pulse]) / (tones * unitSeconds);
      re[pulse] = Math.cos(rad);
      im[pulse] = Math.sin(rad);
    }
    let power = 1;
    for (let order = 0; order < basis.length; order++) {
      power -= removeVector(re, im, basis[order]) / times.length;
      responses[order][0][2 * tone] = responses[order][0][mirror] = power;
      for (let lag = 0; lag < weights.length; lag++) {
        const response = responses[order][lag + 1];
        let sumRe = 0;
        let sumIm = 0;
        for (let pair = 0; pair < times.length - 1; pair++) {
          sumRe += weights[lag][pair] * (re[pair] * re[pair + 1] + im[pair] * im[pair + 1]);
          sumIm += weights[lag][pair] * (re[pair] * im[pair + 1] - im[pair] * re[pair + 1]);
        }
        response[mirror] = response[2 * tone] = sumRe;
        response[mirror + 1] = -sumIm;
        response[2 * tone + 1] = sumIm;
      }
    }
  }
  return responses;
}

/** Returns the energy that was removed. */
function removeVector(re: Float64Array, im: Float64Array, vector: Float64Array): number {
  let alongRe = 0;
  let alongIm = 0;
  for (let pulse = 0; pulse < vector.length; pulse++) {
    alongRe += vector[pulse] * re[pulse];
    alongIm += vector[pulse] * im[pulse];
  }
  for (let pulse = 0; pulse < vector.length; pulse++) {
    re[pulse] -= alongRe * vector[pulse];
    im[pulse] -= alongIm * vector[pulse];
  }
  return alongRe * alongRe + alongIm * alongIm;
}

export function notchResponseOf(basis: Float64Array[], timing: Timing): NotchResponse {
  const units = timing.ratio ? [0, timing.ratio.short, timing.ratio.long] : [0, 1];
  const unitSeconds = timing.prtSeconds[0] / units[1];
  const spanUnits = timing.spacingSeconds.reduce((sum, seconds) => sum + seconds, 0) / unitSeconds;
  const tones = 2 ** Math.max(Math.ceil(Math.log2(2 * Math.min(spanUnits, 1023) + 2)), 7);
  const phaseSteps = Math.min(tones, MOST_PHASE_STEPS);
  const signed = (index: number) => (index < tones / 2 ? index : index - tones);
  // A Gaussian spectrum smooths the tones' response, which is a product with its correlation at each delay.
  const tapers = Array.from({ length: WIDTH_STEPS + 1 }, (_, row) =>
    Float64Array.from({ length: tones }, (_, delay) => correlationOfRow(row) ** ((signed(delay) / units[1]) ** 2)),
  );
  const smoothed = new Float64Array(2 * phaseSteps);
  const white: number[][] = [];

  const tables = toneResponses(basis, timing, unitSeconds, tones).map((responses) => {
    const table = new Float32Array(CELL * phaseSteps * (WIDTH_STEPS + 1));
    responses.forEach((byDelay, lag) => {
      dftOf(tones)(byDelay);
      // Past lag 0, what is tabled is the loss: the unfiltered response less the filtered one.
      const scale = (lag === 0 ? 1 : -1) / tones;
      tapers.forEach((taper, row) => {
        smoothed.fill(0);
        if (lag > 0) smoothed[2 * (phaseSteps - units[lag])] = taper[units[lag]];
        for (let delay = 0; delay < tones; delay++) {
          const to = 2 * ((tones - delay) & (phaseSteps - 1));
          smoothed[to] += scale * taper[delay] * byDelay[2 * delay];
          smoothed[to + 1] += scale * taper[delay] * byDelay[2 * delay + 1];
        }
        dftOf(phaseSteps)(smoothed);
        for (
          let step = 0, at = CELL * row * phaseSteps + Math.max(2 * lag - 1, 0);
          step < phaseSteps;
          step++, at += CELL
        ) {
          table[at] = smoothed[2 * step];
          if (lag > 0) table[at + 1] = smoothed[2 * step + 1];
        }
      });
    });
    white.push(responses.map((byDelay) => byDelay[0] / tones));
    return table;
  });
  return { phaseSteps, tables, white };
}
