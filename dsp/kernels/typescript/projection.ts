import type { Kernels } from "../kernels.ts";
import { normAt, startOf, TO_IM, TO_NEXT } from "../tiles.ts";

export const project: Kernels["project"] = (series, pulses, gates, basis, vectors, coefficients) => {
  for (let gate = 0; gate < gates; gate++) {
    for (let vector = 0, to = startOf(vectors, gate); vector < vectors; vector++, to += TO_NEXT) {
      let re = 0;
      let im = 0;
      for (let pulse = 0, at = startOf(pulses, gate); pulse < pulses; pulse++, at += TO_NEXT) {
        re += basis[vector * pulses + pulse] * series[at];
        im += basis[vector * pulses + pulse] * series[at + TO_IM];
      }
      coefficients[to] = re;
      coefficients[to + TO_IM] = im;
    }
  }
};

export const subtract: Kernels["subtract"] = (series, pulses, gates, basis, vectors, coefficients, orders) => {
  for (let gate = 0; gate < gates; gate++) {
    const order = Math.min(orders[gate], vectors);
    for (let vector = 0, from = startOf(vectors, gate); vector < order; vector++, from += TO_NEXT) {
      const re = coefficients[from];
      const im = coefficients[from + TO_IM];
      for (let pulse = 0, at = startOf(pulses, gate); pulse < pulses; pulse++, at += TO_NEXT) {
        series[at] -= basis[vector * pulses + pulse] * re;
        series[at + TO_IM] -= basis[vector * pulses + pulse] * im;
      }
    }
  }
};

export const classify: Kernels["classify"] = (first, second, points, gates, costs, classes, choices, leastCosts) => {
  const powers = new Float64Array(points);
  for (let gate = 0; gate < gates; gate++) {
    for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT) {
      powers[point] = normAt(first, at) + (second ? normAt(second, at) : 0);
    }
    let least = Number.POSITIVE_INFINITY;
    choices[gate] = 0;
    for (let candidate = 0; candidate < classes; candidate++) {
      let cost = 0;
      for (let point = 0; point < points; point++) cost += costs[candidate * points + point] * powers[point];
      if (!(cost < least)) continue;
      least = cost;
      choices[gate] = candidate;
    }
    leastCosts[gate] = least;
  }
};
