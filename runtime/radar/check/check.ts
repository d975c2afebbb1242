import { refuseFaults, type Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Figures } from "../../messages/figures.ts";
import { feasibilityOf, limitFaults } from "./feasibility.ts";

/** Refuses a config that the transmitter, the link or the antenna cannot meet. */
export function checkLimits(settings: Settings, config: Config): void {
  refuseFaults(settings, limitFaults(config));
}

/** The same of this processor too. */
export function checkFeasible(settings: Settings, config: Config): Figures | undefined {
  const { faults, figures } = feasibilityOf(config);
  refuseFaults(settings, faults);
  return figures;
}
