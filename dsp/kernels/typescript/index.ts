import type { Kernels } from "../kernels.ts";
import { covariances } from "./covariances.ts";
import { moments } from "./moments.ts";

/** The reference that the C++ kernels are tested against, and their stand-in where the addon is missing. */
export const typescriptKernels: Kernels = { name: "typescript", covariances, moments };
