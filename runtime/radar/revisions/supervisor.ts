import type { Logger } from "pino";
import { causeOf } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { changesBetween, overlayOf, withoutSecretValues } from "../../../config/revisions/changes.ts";
import { lockFaults } from "../../../config/revisions/locks.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { RevisionStore, Stored } from "../../../config/revisions/store.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { PushResult } from "../../messages/requests.ts";
import { isSameBroker } from "../../mqtt/connection.ts";
import { storageFaults } from "../service/outputs.ts";
import type { Radar } from "../service/radar.ts";
import { checkAside } from "./checking.ts";
import { type InForce, markUndone, revisionOver, withOverlay } from "./start.ts";
import { brokerFailure, trialFailure } from "./trial.ts";

/** For this long after its trial, a revision is still undone if the radar keeps crashing. */
const PROBATION_SECONDS = 600;
const MOST_DSP_RESTARTS = 3;

export type Outcome = PushResult & { message: string };

export interface Push {
  by: string;
  isOnSite: boolean;
  isDryRun: boolean;
  /** Called once the config is in force, and on trial. */
  onTrial(outcome: Outcome): void;
}

/** Takes a pushed config through its checks and its trial, and goes back if it fails. */
export class RevisionSupervisor {
  inForce: InForce;
  /** Called whenever `inForce` or `isOnTrial` has changed. */
  onChange: () => void = () => {};
  readonly #local: Settings;
  readonly #store: RevisionStore;
  readonly #radar: Radar;
  readonly #log: Logger;
  #accepted: InForce;
  #trial: AbortController | undefined;
  #isBusy = false;
  #probation = { endSeconds: clock.nowSeconds() + PROBATION_SECONDS, dspRestarts: 0 };

  constructor(local: Settings, start: InForce, store: RevisionStore, radar: Radar, log: Logger) {
    this.#local = local;
    this.#store = store;
    this.#radar = radar;
    this.#log = log;
    this.inForce = this.#accepted = start;
  }

  get isOnTrial(): boolean {
    return this.inForce !== this.#accepted;
  }

  /** Lays values over the config in force. */
  push(values: object, push: Push): Promise<Outcome> {
    return this.#alone(() => this.#change(withOverride(this.inForce.settings, "the push", values), push));
  }

  /** Goes to a stored revision, by default the one before, as a push of it would. */
  rollback(to: number | undefined, push: Push): Promise<Outcome> {
    const number = to ?? this.#store.find(this.inForce.number)?.after;
    if (number === undefined)
      throw new Refusal("invalid", "The radar is on its own config, so there is nothing to go back to.");
    const overlay = number === 0 ? {} : this.#store.find(number)?.overlay;
    if (!overlay) throw new Refusal("invalid", `Revision ${number} is not in the history.`);
    return this.#alone(() => this.#change(withOverlay(this.#local, overlay), push));
  }

  /** Watches over a revision that is still new. */
  async look(): Promise<void> {
    if (this.#isBusy || this.isOnTrial) return;
    const { number } = this.#accepted;
    const isNew = this.#store.state.roughStarts !== null && number > 0;
    const isCrashing = this.#radar.counters.get("dspRestarts") >= this.#probation.dspRestarts + MOST_DSP_RESTARTS;
    const reason = this.#radar.refusal ?? (isCrashing ? "The DSP thread kept stopping under it." : undefined);
    if (isNew && reason) {
      await this.#alone(async () => {
        this.#accepted = revisionOver(this.#local, this.#store, this.#store.find(number)?.after ?? 0);
        await this.#goBack(number, reason);
        this.#radar.link.reconfigure(this.#accepted.config);
      }).catch((error) => this.#radar.fail(error));
    } else if (isNew && clock.nowSeconds() > this.#probation.endSeconds) {
      await this.#note((state) => Object.assign(state, { roughStarts: null }));
    } else if (!isNew) {
      this.#radar.endIfRefused();
    }
  }

  /** A clean stop is no crash, and nor is a run that lasted until an engineer's request. */
  async forgiveStarts(): Promise<void> {
    if (this.#store.state.roughStarts)
      await this.#note((state) => Object.assign(state, { roughStarts: state.roughStarts && 0 }));
  }

  close(): void {
    this.#trial?.abort();
  }

  async #alone<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#isBusy || (this.#trial && !this.#radar.isStandby))
      throw new Refusal("busy", "Another push is under way.");
    this.#isBusy = true;
    try {
      return await work();
    } finally {
      this.#isBusy = false;
    }
  }

  async #change(pushed: Settings, { by, isOnSite, isDryRun, onTrial }: Push): Promise<Outcome> {
    const [local, before] = [resolveConfig(this.#local), this.inForce.config];
    const config = resolveConfig(pushed);
    refuseFaults(pushed, [...lockFaults(local, config), ...this.#siteFaults(config, isOnSite)]);
    const { faults, figures } = await checkAside({ config, before: isDryRun ? before : undefined });
    refuseFaults(pushed, faults);
    const changes = withoutSecretValues(changesBetween(before, config));
    const result = { revision: revisionOf(config), changes, figures };
    if (changes.length === 0) return { ...result, state: "unchanged", message: "That config is in force already." };
    if (isDryRun)
      return { ...result, state: "checked", message: "The config would be taken on trial. Nothing was changed." };

    const overlay = { ...overlayOf(local, config) };
    const number = (this.#store.state.revisions.at(-1)?.number ?? 0) + 1;
    const [keys, waiting] = [changes.map(({ key }) => key), this.isOnTrial ? this.inForce.number : undefined];
    const entry = {
      number,
      revision: result.revision,
      time: new Date().toISOString(),
      by,
      keys,
      after: this.#accepted.number,
    };
    await this.#store.update((state) => {
      if (waiting) markUndone(state, waiting, "Another push took its place.");
      state.revisions.push({ ...entry, overlay, outcome: "trial" });
    });
    await this.#store.audit({ action: "push", ...entry, changes });
    this.#trial?.abort();

    const candidate = { number, settings: withOverlay(this.#local, overlay), config };
    const broker = isSameBroker(config, this.#accepted.config) ? null : brokerFailure(config);
    let failure = await this.#putInForce(candidate).then(() => null, causeOf);
    if (failure === null) onTrial({ ...result, state: "trial", message: `Revision ${number} is in force, on trial.` });
    failure ??= await broker;
    const verdict = failure === null ? this.#judge(candidate) : this.#goBack(number, failure);
    if (failure === null && this.#radar.isStandby) {
      verdict.then(
        () => this.#radar.link.reconfigure(this.#accepted.config),
        () => {},
      );
      return {
        ...result,
        state: "trial",
        message: `Revision ${number} is in force. Its trial starts when the radar transmits, and a restart before then undoes it.`,
      };
    }
    const undone = await verdict;
    if (undone) return { ...result, state: "undone", message: undone };
    const lasting = this.#store.isOnDisk ? "" : " The radar has no --state-dir, so it lasts until a restart.";
    return { ...result, state: "accepted", message: `Revision ${number} has passed its trial.${lasting}` };
  }

  *#siteFaults(config: Config, isOnSite: boolean): Generator<Fault> {
    if (
      config.mqtt.url === null &&
      this.inForce.config.mqtt.url !== null &&
      !(isOnSite && this.#radar.link.hasEmbedded)
    )
      yield fault("mqtt.url", "cannot become null from afar, which would put the radar out of reach");
    yield* storageFaults(config, this.#radar.stateFolder);
  }

  async #putInForce(next: InForce): Promise<void> {
    await this.#radar.apply(next.settings, next.config);
    this.inForce = next;
    this.#radar.link.limit(next.config);
    this.onChange();
  }

  /** Returns why the candidate was undone, or null. */
  async #judge(candidate: InForce): Promise<string | null> {
    const trial = new AbortController();
    this.#trial = trial;
    try {
      const accept = (state: Stored) => {
        Object.assign(state.revisions.find(({ number }) => number === candidate.number) ?? {}, { outcome: "accepted" });
        Object.assign(state, { accepted: candidate.number, roughStarts: 0 });
      };
      const failure =
        (await trialFailure(this.#radar, candidate.config, trial.signal)) ??
        (await this.#store.update(accept).then(() => null, causeOf));
      if (failure !== null) return await this.#goBack(candidate.number, failure);
    } finally {
      if (this.#trial === trial) this.#trial = undefined;
    }
    this.#accepted = candidate;
    this.#probation = {
      endSeconds: clock.nowSeconds() + PROBATION_SECONDS,
      dspRestarts: this.#radar.counters.get("dspRestarts"),
    };
    this.#log.info(`Revision ${candidate.number} has passed its trial.`);
    this.#radar.alarms.clear("config");
    this.onChange();
    await this.#store.audit({ action: "accept", number: candidate.number });
    return null;
  }

  async #goBack(number: number, reason: string): Promise<string> {
    await this.#note((state) => markUndone(state, number, reason));
    await this.#store.audit({ action: "undo", number, reason });
    // If even that fails, a new process starts on the accepted config.
    if (this.isOnTrial || this.#radar.refusal)
      await this.#putInForce(this.#accepted).catch((error) => this.#radar.fail(error));
    const message = `Revision ${number} was undone: ${reason}`;
    this.#radar.alarms.raise("config", message);
    return message;
  }

  async #note(change: (state: Stored) => void): Promise<void> {
    await this.#store.update(change, true).catch((error) => this.#log.warn(causeOf(error)));
  }
}
