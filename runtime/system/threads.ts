import { getPriority, setPriority } from "node:os";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";

const YOUNG_HEAP_MB = 6;

/** Little of what we allocate lives long. Left alone, V8 lets each thread gather 100 MB of it, which a small board lacks. */
export function keepHeapsSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=30");
}

export function startThread(url: URL, workerData: unknown, maxOldGenerationSizeMb?: number): Worker {
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_HEAP_MB, maxOldGenerationSizeMb };
  // V8 puts the growth factor back whenever it makes a heap.
  return new Worker(url, { workerData, resourceLimits }).once("online", keepHeapsSmall);
}

/** Lets the loop's threads go before this one. On Linux, a priority is each thread's own. */
export function giveWay(): void {
  setPriority(Math.min(getPriority() + 5, 19));
}

/** Puts this thread before the main one and V8's compilers, if the system allows that. */
export function goFirst(): void {
  try {
    setPriority(Math.max(getPriority(process.pid) - 10, -20));
  } catch {
    // It takes root, or the service's LimitNICE.
  }
}
