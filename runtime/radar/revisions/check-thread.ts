// Holds a pushed config to the limits and the time budget, where that can hold nothing up. It starts sooner without the schema.
import { parentPort, workerData } from "node:worker_threads";
import { causeOf } from "../../../config/error.ts";
import { feasibilityOf } from "../check/feasibility.ts";
import { figuresOf } from "../check/figures.ts";
import { slipsOf } from "../check/slips.ts";
import type { Checked, ToCheck } from "./checking.ts";

const { config, before }: ToCheck = workerData;
const tell = (checked: Checked) => parentPort?.postMessage(checked);

try {
  const { faults, figures: after = null } = feasibilityOf(config);
  tell({
    faults,
    slips: slipsOf(config, after),
    figures: { before: before && after && faults.length === 0 ? figuresOf(before) : null, after },
  });
} catch (error) {
  tell({ message: causeOf(error) });
}
