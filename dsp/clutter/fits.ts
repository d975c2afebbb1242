// The likeliest look of each kind, for every gate.
import { floats, ints } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import type { Hypotheses, Looks } from "./hypotheses.ts";

const planes = () => ({ choices: ints(), costs: floats() });
const own = { weather: planes(), ground: planes(), broad: planes(), trees: planes() };

interface Fit {
  /** Of each look. */
  orders: number[];
  /** For each gate. The log odds between two fits are `count` times the logarithm of the ratio of their costs. */
  choices: Int32Array;
  costs: Float32Array;
}

export interface Fits {
  weather: Fit;
  ground: Fit;
  broad: Fit;
  trees: Fit | undefined;
  /** H's, on `count` vectors. */
  coefficients: Float32Array;
  count: number;
}

export function fitsOf(work: Workspace, [h, v]: Float32Array[], count: number, hypotheses: Hypotheses): Fits {
  const fit = (scratch: ReturnType<typeof planes>, { costs: table, orders }: Looks): Fit => {
    const [choices, costs] = [scratch.choices.plane(work), scratch.costs.plane(work)];
    work.kernels.classify(h, v ?? null, count, work.dwell.gates, table, orders.length, choices, costs);
    return { orders, choices, costs };
  };
  return {
    weather: fit(own.weather, hypotheses.weather),
    ground: fit(own.ground, hypotheses.ground),
    broad: fit(own.broad, hypotheses.broad),
    trees: hypotheses.trees && fit(own.trees, hypotheses.trees),
    coefficients: h,
    count,
  };
}

/** Writes the order of each gate that is `allowed`, by its own spectrum alone. */
export function chooseAlone(
  gates: number,
  allowed: Int32Array,
  { weather, ground, broad }: Fits,
  orders: Int32Array,
): void {
  for (let gate = 0; gate < gates; gate++) {
    const best = broad.costs[gate] < ground.costs[gate] ? broad : ground;
    if (allowed[gate] && best.costs[gate] < weather.costs[gate]) orders[gate] = best.orders[best.choices[gate]];
  }
}
