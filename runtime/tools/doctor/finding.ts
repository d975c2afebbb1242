import { causeOf } from "../../../config/error.ts";

export interface Finding {
  check: string;
  /** A radar runs despite a warning, and not despite a failure. */
  status: "ok" | "warning" | "failure";
  /** What was found, and how to mend it. */
  message: string;
}

/** Thrown by a check whose finding does not stop the radar. */
export class Warning extends Error {}

/** A check returns what it found in order, or throws what is wrong. */
export type Check = [name: string, run: () => string | Promise<string>];

export async function findingOf([check, run]: Check): Promise<Finding> {
  try {
    return { check, status: "ok", message: await run() };
  } catch (error) {
    return { check, status: error instanceof Warning ? "warning" : "failure", message: causeOf(error) };
  }
}
