// From a push or a rollback to what the state machine needs to know of it.

import { ifPossible } from "../../../config/error.ts";
import { resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { changesBetween, overlayOf } from "../../../config/revisions/changes.ts";
import { lockFaults, mountingFaults } from "../../../config/revisions/locks.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import { BROKER_KEYS, isSameBroker } from "../../mqtt/connection.ts";
import { storageFaults } from "../service/outputs.ts";
import { entryOf, type Ledger, stepBack } from "./ledger.ts";
import type { Proposal } from "./life-types.ts";
import { type Resolved, revisionOver, withOverlay } from "./start.ts";
import { trialSecondsOf } from "./trial.ts";

/** Where the radar stands when the push comes. */
export interface Standing extends Record<"inForce" | "accepted", Resolved> {
  local: Settings;
  ledger: Ledger;
  hasEmbeddedBroker: boolean;
  stateFolder: string | undefined;
}

export function storedSettings({ local, ledger }: Standing, number: number): Settings {
  const overlay = number === 0 ? {} : entryOf(ledger, number)?.overlay;
  if (!overlay) throw new Refusal("invalid", `Revision ${number} is not in the history.`);
  return withOverlay(local, overlay);
}

/** Where a plain rollback goes. It passes over what a local edit has made the same or unusable, and ends at the radar's own config. */
export function previousRevision({ local, ledger, inForce, accepted }: Standing): number {
  const isAnother = (number: number) => {
    const stored = ifPossible(() => revisionOver(local, ledger, number));
    return stored?.number === number && changesBetween(stored.config, inForce.config).length > 0;
  };
  let number = inForce.number === accepted.number ? stepBack(ledger, inForce.number) : accepted.number;
  for (; number !== null; number = stepBack(ledger, number)) if (isAnother(number)) return number;
  if (isAnother(0)) return 0;
  throw new Refusal("invalid", "The radar is on its own config, so there is nothing to go back to.");
}

/** What may be right in the radar's own config, but cannot be pushed. */
export function* pushFaults(standing: Standing, config: Config, isOnSite: boolean): Generator<Fault> {
  const { local, inForce, hasEmbeddedBroker, stateFolder } = standing;
  const own = resolveConfig(local);
  yield* lockFaults(own, config);
  yield* mountingFaults(own, inForce.config, config);
  if (config.mqtt.url === null && inForce.config.mqtt.url !== null && !(isOnSite && hasEmbeddedBroker))
    yield fault("mqtt.url", "cannot become null from afar, which would put the radar out of reach");
  yield* storageFaults(config, stateFolder);
}

/** The accepted config, at another's broker. */
export function withBrokerOf({ mqtt }: Config, { accepted }: Standing): Config {
  const broker = Object.fromEntries(BROKER_KEYS.map((key) => [key, mqtt[key] ?? null]));
  return resolveConfig(withOverride(accepted.settings, "the push", { mqtt: broker }));
}

export function proposalOf(standing: Standing, config: Config, by: string, restores: number | undefined): Proposal {
  const { local, inForce, accepted } = standing;
  const keysFrom = (base: Resolved) => changesBetween(base.config, config).map(({ key }) => key);
  const overlay = { ...overlayOf(resolveConfig(local), config) };
  return {
    entry: { revision: revisionOf(config), time: new Date().toISOString(), by, keys: keysFrom(inForce), overlay },
    restores,
    hasNewBroker: !isSameBroker(config, accepted.config),
    changesMoreThanBroker: keysFrom(accepted).some((key) => !BROKER_KEYS.some((name) => key === `mqtt.${name}`)),
    trialSeconds: trialSecondsOf(config),
  };
}
