import { createRequire } from "node:module";
import type { KernelName, Kernels } from "./kernels.ts";
import { typescriptKernels } from "./typescript/index.ts";

interface KernelChoice {
  kernels: Kernels;
  /** Set when these are not the kernels that were asked for. */
  warning?: string;
}

/** The addon's back ends that this processor can run, widest first. Throws if the addon is missing. */
export function nativeKernels(): Kernels[] {
  const addon: { backEnds: Kernels[] } = createRequire(import.meta.url)("#addon");
  return addon.backEnds;
}

export function selectKernels(wanted: KernelName | "auto" = "auto"): KernelChoice {
  if (wanted === "typescript") return { kernels: typescriptKernels };
  let backEnds: Kernels[];
  try {
    backEnds = nativeKernels();
  } catch (error) {
    const [cause] = (error instanceof Error ? error.message : String(error)).split("\n");
    return {
      kernels: typescriptKernels,
      warning: `The C++ addon did not load (${cause}), so the slower TypeScript kernels run. Install g++ and run \`npm run build\`.`,
    };
  }
  const kernels = backEnds.find(({ name }) => name === wanted) ?? backEnds[0];
  if (wanted === "auto" || kernels.name === wanted) return { kernels };
  return { kernels, warning: `This processor has no ${wanted}, so the ${kernels.name} kernels run.` };
}
