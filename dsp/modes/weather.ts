import { Pipeline } from "../pipeline.ts";
import { RadialProducts } from "../products/radial-products.ts";
import type { ModeProcessing } from "./processing.ts";

export const weather: ModeProcessing = {
  pipeline: (config, kernels, previous) =>
    new Pipeline(config, kernels, previous instanceof Pipeline ? previous : undefined),
  radialProducts: (config) => new RadialProducts(config),
  canShedGates: true,
  usesPulsePairs: true,
};
