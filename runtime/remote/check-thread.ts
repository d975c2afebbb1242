// Checks a pushed config against the schema, the limits and the time budget, where that can hold nothing up.
import { parentPort, workerData } from "node:worker_threads";
import { causeOf, VirgaError } from "../../config/error.ts";
import { refuseFaults, resolveConfig } from "../../config/loading/resolve.ts";
import { lockFaults } from "../../config/revisions/locks.ts";
import { checkFeasible } from "../check/feasibility.ts";
import { figuresOf } from "../check/figures.ts";
import type { Checked, ToCheck } from "./checking.ts";

const { settings, local, before }: ToCheck = workerData;
const tell = (checked: Checked) => parentPort?.postMessage(checked);

try {
  const config = resolveConfig(settings);
  refuseFaults(settings, lockFaults(local, config));
  const after = checkFeasible(settings, config) ?? null;
  tell({ config, figures: { before: before && after ? figuresOf(before) : null, after } });
} catch (error) {
  tell({ message: causeOf(error), faults: error instanceof VirgaError ? error.faults : [] });
}
