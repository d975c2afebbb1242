import { type Kernels, planeLength, SURVEY_PLANES, Surveyed } from "../kernels.ts";

const totals = new Float64Array(SURVEY_PLANES);

export const survey: Kernels["survey"] = (samples, pulses, channels, gates, pairWeights, planes) => {
  const [plane, toNext] = [planeLength(gates), 2 * channels * gates];
  for (let channel = 0; channel < channels; channel++) {
    for (let gate = 0; gate < gates; gate++) {
      totals.fill(0);
      for (let pulse = 0, at = 2 * (channel * gates + gate); pulse < pulses; pulse++, at += toNext) {
        const i = samples[at];
        const q = samples[at + 1];
        totals[Surveyed.power] += (i * i + q * q) / pulses;
        totals[Surveyed.squareRe] += (i * i - q * q) / pulses;
        totals[Surveyed.squareIm] += (2 * i * q) / pulses;
        totals[Surveyed.meanRe] += i / pulses;
        totals[Surveyed.meanIm] += q / pulses;
        totals[Surveyed.peak] = Math.max(totals[Surveyed.peak], Math.abs(i), Math.abs(q));
        if (pulse === 0) continue;
        const re = samples[at - toNext] * i + samples[at - toNext + 1] * q;
        const im = samples[at - toNext] * q - samples[at - toNext + 1] * i;
        totals[Surveyed.lagRe] += re * pairWeights[2 * pulse - 2] - im * pairWeights[2 * pulse - 1];
        totals[Surveyed.lagIm] += re * pairWeights[2 * pulse - 1] + im * pairWeights[2 * pulse - 2];
      }
      for (let index = 0; index < SURVEY_PLANES; index++) {
        planes[(channel * SURVEY_PLANES + index) * plane + gate] = totals[index];
      }
    }
  }
};

export const correlate: Kernels["correlate"] = (samples, pulses, channels, gates, shapes, shapeCount, sums) => {
  for (let row = 0; row < pulses * channels; row++) {
    for (let index = 0; index < shapeCount; index++) {
      let re = 0;
      let im = 0;
      for (let at = 2 * row * gates, shape = 2 * index * gates; at < 2 * (row + 1) * gates; at += 2, shape += 2) {
        if (!Number.isFinite(samples[at] + samples[at + 1])) continue;
        re += shapes[shape] * samples[at] + shapes[shape + 1] * samples[at + 1];
        im += shapes[shape] * samples[at + 1] - shapes[shape + 1] * samples[at];
      }
      sums[2 * (row * shapeCount + index)] = re;
      sums[2 * (row * shapeCount + index) + 1] = im;
    }
  }
};

export const deduct: Kernels["deduct"] = (samples, pulses, channels, gates, shapes, shapeCount, amounts, out) => {
  for (let row = 0, at = 0; row < pulses * channels; row++) {
    for (let gate = 0; gate < gates; gate++, at += 2) {
      let re = samples[at];
      let im = samples[at + 1];
      for (let index = 0; index < shapeCount; index++) {
        const shape = 2 * (index * gates + gate);
        const amount = 2 * (row * shapeCount + index);
        re -= shapes[shape] * amounts[amount] - shapes[shape + 1] * amounts[amount + 1];
        im -= shapes[shape] * amounts[amount + 1] + shapes[shape + 1] * amounts[amount];
      }
      out[at] = re;
      out[at + 1] = im;
    }
  }
};

export const mix: Kernels["mix"] = (samples, pulses, channels, gates, gains, out) => {
  for (let row = 0, at = 0; row < pulses * channels; row++) {
    const [aRe, aIm, bRe, bIm] = gains.subarray(4 * row, 4 * row + 4);
    for (let gate = 0; gate < gates; gate++, at += 2) {
      const re = samples[at];
      const im = samples[at + 1];
      out[at] = re * (aRe + bRe) + im * (bIm - aIm);
      out[at + 1] = re * (aIm + bIm) + im * (aRe - bRe);
    }
  }
};
