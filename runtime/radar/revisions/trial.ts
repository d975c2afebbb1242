import { setTimeout as sleep } from "node:timers/promises";
import { isMechanical } from "../../../config/devices.ts";
import { causeOf } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { longestDwellSeconds } from "../../../config/waveform.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { tryBroker } from "../../mqtt/connection.ts";
import type { Radar } from "../service/radar.ts";

/** Dwells within the budget, one after another, that pass a trial. */
const GOOD_SECONDS = 0.5;
const LOOK_MS = 20;
const BROKER_TRIES = 3;

export async function brokerFailure(config: Config): Promise<string | null> {
  for (let attempt = 1; ; attempt++) {
    try {
      await tryBroker(config);
      return null;
    } catch (error) {
      if (attempt === BROKER_TRIES) return `The broker at ${config.mqtt.url} was not reached: ${causeOf(error)}.`;
      await sleep(500);
    }
  }
}

/** Null once radials flow within the budget and the link is up, or else why they did not. Time in standby does not count. */
export async function trialFailure(radar: Radar, config: Config, cancel: AbortSignal): Promise<string | null> {
  const slewSeconds = isMechanical(config) ? 450 / config.antenna.speed_deg_per_s : 0;
  const allowedSeconds = config.remote.trial_s + slewSeconds + 3 * longestDwellSeconds(config);
  const restarts = radar.counters.get("dspRestarts");
  for (let endSeconds = clock.nowSeconds() + allowedSeconds; clock.nowSeconds() < endSeconds; ) {
    await sleep(LOOK_MS, undefined, { signal: cancel });
    if (radar.refusal) return radar.refusal;
    if (radar.counters.get("dspRestarts") > restarts) return "The DSP thread stopped under it.";
    if (radar.flow.goodSeconds >= GOOD_SECONDS && radar.link.isConnected) return null;
    if (radar.isStandby) endSeconds = clock.nowSeconds() + allowedSeconds;
  }
  if (!radar.link.isConnected) return "The broker was not reached.";
  if (radar.flow.radials > 0) return "Its radials were not made within the budget.";
  return [
    `No radial came in ${Math.round(allowedSeconds)} s.`,
    ...radar.alarms.raised.map(({ message }) => message),
  ].join(" ");
}
