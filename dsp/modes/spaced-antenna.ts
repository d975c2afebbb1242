import { SpacedPipeline } from "../spaced/pipeline.ts";
import type { ModeProcessing } from "./processing.ts";

export const spacedAntenna: ModeProcessing = {
  pipeline: (config, kernels) => new SpacedPipeline(config, kernels),
  canShedGates: false,
  usesPulsePairs: false,
};
