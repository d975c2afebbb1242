import { causeOf } from "../../../config/error.ts";
import { type Check, Warning } from "../../../drivers/check.ts";

export interface Finding {
  check: string;
  /** A radar runs despite a warning, and not despite a failure. */
  status: "ok" | "warning" | "failure";
  /** What was found, and how to mend it. */
  message: string;
}

export async function findingOf([check, run]: Check): Promise<Finding> {
  try {
    return { check, status: "ok", message: await run() };
  } catch (error) {
    return { check, status: error instanceof Warning ? "warning" : "failure", message: causeOf(error) };
  }
}
