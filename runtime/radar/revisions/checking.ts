import { once } from "node:events";
import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { PushResult } from "../../messages/requests.ts";
import { startThread } from "../../system/threads.ts";

const MOST_HEAP_MB = 256;
const CHECK_MS = 60_000;

export interface ToCheck {
  config: Config;
  /** A config whose figures are wanted for comparison. */
  before: Config | undefined;
}

type Measured = { faults: Fault[]; slips?: Fault[]; figures: NonNullable<PushResult["figures"]> };
export type Checked = Measured | { message: string };

/** Throws a `VirgaError` if it cannot even be measured. */
export async function checkAside(workerData: ToCheck): Promise<Measured> {
  const thread = startThread(new URL("./check-thread.js", import.meta.url), workerData, MOST_HEAP_MB);
  let checked: Checked;
  try {
    [checked] = await once(thread, "message", { signal: AbortSignal.timeout(CHECK_MS) });
  } catch (error) {
    throw new VirgaError("config", `The config is too heavy for this computer even to check: ${causeOf(error)}.`);
  } finally {
    void thread.terminate();
  }
  if ("faults" in checked) return checked;
  throw new VirgaError("config", checked.message);
}
