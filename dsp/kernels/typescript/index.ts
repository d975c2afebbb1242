import type { Kernels } from "../kernels.ts";
import { covariances } from "./covariances.ts";
import { fir } from "./fir.ts";
import { transform } from "./fourier.ts";
import { moments } from "./moments.ts";
import { outliers } from "./outliers.ts";
import { classify, project, subtract } from "./projection.ts";
import { correlate, deduct, mix, survey } from "./rows.ts";
import { combine, modulate, notch, pool, products, unpack } from "./series.ts";

/** The reference that the C++ kernels are tested against, and their stand-in where the addon is missing. */
export const typescriptKernels: Kernels = {
  name: "typescript",
  covariances,
  moments,
  unpack,
  modulate,
  combine,
  pool,
  products,
  notch,
  project,
  subtract,
  classify,
  transform,
  fir,
  survey,
  correlate,
  deduct,
  mix,
  outliers,
};
