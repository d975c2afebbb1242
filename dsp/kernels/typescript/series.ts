import type { Kernels } from "../kernels.ts";
import { normAt, startOf, TO_IM, TO_NEXT } from "../tiles.ts";

export const unpack: Kernels["unpack"] = (samples, pulses, channels, gates, channel, factors, series) => {
  for (let gate = 0; gate < gates; gate++) {
    for (let pulse = 0, to = startOf(pulses, gate); pulse < pulses; pulse++, to += TO_NEXT) {
      const from = 2 * ((pulse * channels + channel) * gates + gate);
      series[to] = samples[from] * factors[2 * pulse] - samples[from + 1] * factors[2 * pulse + 1];
      series[to + TO_IM] = samples[from] * factors[2 * pulse + 1] + samples[from + 1] * factors[2 * pulse];
    }
  }
};

export const modulate: Kernels["modulate"] = (series, points, gates, codes, codeCount, choices, out) => {
  for (let gate = 0; gate < gates; gate++) {
    const choice = choices[gate] > 0 && choices[gate] < codeCount ? choices[gate] : 0;
    let code = 2 * points * choice;
    for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT, code += 2) {
      const re = series[at];
      const im = series[at + TO_IM];
      out[at] = re * codes[code] - im * codes[code + 1];
      out[at + TO_IM] = re * codes[code + 1] + im * codes[code];
    }
  }
};

export const combine: Kernels["combine"] = (first, second, points, gates, re, im, out) => {
  for (let gate = 0; gate < gates; gate++) {
    for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT) {
      out[at] = first[at] + second[at] * re[gate] - second[at + TO_IM] * im[gate];
      out[at + TO_IM] = first[at + TO_IM] + second[at] * im[gate] + second[at + TO_IM] * re[gate];
    }
  }
};

export const pool: Kernels["pool"] = (series, points, gates, weights, out) => {
  out.fill(0, 0, points);
  for (let gate = 0; gate < gates; gate++) {
    for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT)
      out[point] += weights[gate] * normAt(series, at);
  }
};

export const products: Kernels["products"] = (first, second, points, gates, lag, weights, outRe, outIm) => {
  for (let gate = 0; gate < gates; gate++) {
    let re = 0;
    let im = 0;
    for (let point = 0, a = startOf(points, gate); point < points - lag; point++, a += TO_NEXT) {
      if (weights[point] === 0) continue;
      const b = a + lag * TO_NEXT;
      re += weights[point] * (first[a] * second[b] + first[a + TO_IM] * second[b + TO_IM]);
      im += weights[point] * (first[a] * second[b + TO_IM] - first[a + TO_IM] * second[b]);
    }
    outRe[gate] = re;
    if (outIm) outIm[gate] = im;
  }
};

export const notch: Kernels["notch"] = (spectrum, points, gates, firstBins, counts) => {
  for (let gate = 0; gate < gates; gate++) {
    for (let bin = 0, at = startOf(points, gate); bin < points; bin++, at += TO_NEXT) {
      const past = bin - firstBins[gate];
      if ((past < 0 ? past + points : past) >= counts[gate]) continue;
      spectrum[at] = 0;
      spectrum[at + TO_IM] = 0;
    }
  }
};
