import { rounded } from "../../messages/radial-record.ts";

export interface Timing {
  median_ms: number;
  least_ms: number;
  p99_ms: number;
  runs: number;
}

/** Times some work again and again, after a warm-up a quarter as long. */
export function timeRuns(work: () => unknown, seconds: number): Timing {
  const runFor = (totalMs: number) => {
    const timesMs: number[] = [];
    for (const endMs = performance.now() + totalMs; timesMs.length < 3 || performance.now() < endMs; ) {
      const startMs = performance.now();
      work();
      timesMs.push(performance.now() - startMs);
    }
    return timesMs;
  };
  runFor(250 * seconds);
  const sortedMs = runFor(1000 * seconds).sort((a, b) => a - b);
  const at = (share: number) => rounded(sortedMs[Math.floor(share * sortedMs.length)], 4);
  return { median_ms: at(0.5), least_ms: at(0), p99_ms: at(0.99), runs: sortedMs.length };
}
