import { Pipeline } from "../pipeline.ts";
import { RadialProducts } from "../products/radial-products.ts";
import type { ModeProcessing } from "./processing.ts";

export const weather: ModeProcessing = {
  pipeline: (config, kernels, previous) =>
    new Pipeline(config, kernels, previous instanceof Pipeline ? previous : undefined),
  radialProducts: (config, screening) => new RadialProducts(config, screening),
  canShedGates: true,
  usesPulsePairs: true,
};
