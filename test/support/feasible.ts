import { readSettings, resolveConfig } from "../../config/loading/resolve.ts";
import { checkFeasible } from "../../runtime/radar/check/check.ts";
import { fixTimingsAt } from "./stopwatch.ts";

/** The figures of `virga config check`, or its refusal, on a computer that takes 10 ms for any dwell. */
export function check(preset, ...set) {
  fixTimingsAt(10);
  const settings = readSettings({ preset, set });
  return checkFeasible(settings, resolveConfig(settings));
}
