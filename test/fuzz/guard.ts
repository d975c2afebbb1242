// What every parser owes any input: an answer or a refusal, in bounded time and memory.
import { createContext, Script } from "node:vm";
import { expect } from "vitest";
import { VirgaError } from "../../config/error.ts";
import { LIMITS } from "../../config/limits.ts";

/** The largest dwell, as floats. No input may ask for more at once. */
const MOST_ARRAY_BYTES = 8 * LIMITS.dwellSamples;
const MOST_GROWTH_BYTES = 200 << 20;
/** Of the processor's time, which a busy machine does not stretch. */
const MOST_CPU_MS = 10_000;
/** The test runner cannot interrupt a loop, and would never say which input it was. */
const HANG_MS = 55_000;
const ARRAYS = [Uint8Array, Int16Array, Uint16Array, Int32Array, Float32Array, Float64Array];

const [context, script] = [createContext({}), new Script("work()")];
const peakBytes = () => 1024 * process.resourceUsage().maxRSS;

/** VIRGA_FUZZ=20 makes twenty times the runs, from another seed. */
export function seeded(numRuns) {
  const times = Number(process.env.VIRGA_FUZZ ?? 1);
  return { seed: 20_250_600 + times, numRuns: numRuns * times, endOnFailure: true };
}

/** Pages that are never touched do not show in the process's size, so arrays are checked as they are asked for. */
const checkedArray = (Kind) =>
  new Proxy(Kind, {
    construct(_, args) {
      if (args[0] > MOST_ARRAY_BYTES / Kind.BYTES_PER_ELEMENT) expect.fail(`${Kind.name} of ${args[0]} values`);
      return new Kind(...args);
    },
  });

export function bounded(work) {
  const [beforeBytes, beforeCpu] = [peakBytes(), process.cpuUsage()];
  for (const Kind of ARRAYS) globalThis[Kind.name] = checkedArray(Kind);
  try {
    return script.runInContext(Object.assign(context, { work }), { timeout: HANG_MS });
  } finally {
    for (const Kind of ARRAYS) globalThis[Kind.name] = Kind;
    expect(peakBytes() - beforeBytes, "growth in bytes").toBeLessThan(MOST_GROWTH_BYTES);
    const { user, system } = process.cpuUsage(beforeCpu);
    expect((user + system) / 1000, "processor time in ms").toBeLessThan(MOST_CPU_MS);
  }
}

/** The words of a JavaScript error that was caught and passed off as a cause. */
export const ACCIDENT =
  /Cannot read prop|is not a function|is not iterable|call stack|Invalid (time|array|typed)|\[object /;

/** Gives `{ value }`, or `{ refusal }` with the message of a `VirgaError`. Anything else is thrown. */
export function outcomeOf(work) {
  try {
    return { value: bounded(work) };
  } catch (error) {
    if (!(error instanceof VirgaError)) throw error;
    expect(error.message).not.toMatch(ACCIDENT);
    return { refusal: error.message };
  }
}
