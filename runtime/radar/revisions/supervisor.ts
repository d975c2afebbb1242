import type { Logger } from "pino";
import { causeOf, VirgaError } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { changesBetween, withoutSecretValues } from "../../../config/revisions/changes.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Revision, RevisionStore } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { PushResult } from "../../messages/requests.ts";
import type { Radar } from "../service/radar.ts";
import type { checkAside } from "./checking.ts";
import { nextNumber } from "./ledger.ts";
import { isOpen, stepLife } from "./life.ts";
import type { Life, LifeEffect, LifeEvent, Proposal } from "./life-types.ts";
import { previousRevision, proposalOf, pushFaults, type Standing, storedSettings } from "./proposal.ts";
import { type Resolved, revisionOver, type Start, withOverlay } from "./start.ts";

/** A trial is watched closely, since an engineer waits for it. */
const [LOOK_MS, TRIAL_LOOK_MS] = [250, 20];

export type Outcome = PushResult & { message: string };

export interface Push {
  by: string;
  /** It did not come through an outside broker. */
  isOnSite: boolean;
  isDryRun: boolean;
  /** Called once the config is in force, and on trial. */
  onTrial(outcome: Outcome): void;
  /** Resolves once the last word on it has been sent. */
  answerSent: Promise<void>;
}

interface SupervisorHost {
  local: Settings;
  store: RevisionStore;
  radar: Radar;
  log: Logger;
  nowSeconds(): number;
  check: typeof checkAside;
  /** Throws unless the config's broker works. */
  proveBroker(config: Config): Promise<void>;
}

interface OpenPush extends Push {
  result: Omit<PushResult, "state">;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

/** The one owner of the revisions. It checks each push, runs the state machine of its life, and carries out what that decides. */
export class RevisionSupervisor {
  /** Called whenever `inForce` or `isOnTrial` has changed. */
  onChange: () => void = () => {};
  readonly #host: SupervisorHost;
  /** Those that the state machine may name next. */
  readonly #resolved = new Map<number, Resolved>();
  #life: Life;
  #push: OpenPush | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Logged once, however often the write is tried. */
  #diskFailure: string | null = null;
  #isClosed = false;

  constructor({ life, number, settings, config }: Start, host: SupervisorHost) {
    this.#host = host;
    this.#life = life;
    this.#resolved.set(number, { number, settings, config });
    this.#lookLater();
  }

  get inForce(): Resolved {
    return this.#revision(this.#life.inForce);
  }

  get isOnTrial(): boolean {
    return this.#life.inForce !== this.#life.accepted;
  }

  get history(): readonly Revision[] {
    return this.#life.ledger.revisions;
  }

  /** Lays values over the config in force. */
  push(values: object, push: Push): Promise<Outcome> {
    return this.#take(push, () => ({ settings: withOverride(this.inForce.settings, "the push", values) }));
  }

  /** Goes to a stored revision as a push of it would. By default, each rollback goes one further back. */
  rollback(to: number | undefined, push: Push): Promise<Outcome> {
    return this.#take(push, () => {
      const restores = to ?? previousRevision(this.#standing);
      return { settings: storedSettings(this.#standing, restores), restores };
    });
  }

  /** Resolves once the disk has it, or has failed. */
  forgiveStarts(): Promise<void> {
    this.#step({ kind: "forgive" });
    return this.#host.store.idle();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  #revision(number: number): Resolved {
    const resolved = this.#resolved.get(number) ?? revisionOver(this.#host.local, this.#life.ledger, number);
    this.#resolved.set(number, resolved);
    return resolved;
  }

  async #take(push: Push, wanted: () => { settings: Settings; restores?: number }): Promise<Outcome> {
    // A standby may have come since the last look.
    this.#look();
    if (!isOpen(this.#life.phase)) throw new Refusal("busy", "Another push is under way.");
    this.#step({ kind: "push" });
    let proposal: Proposal | null = null;
    try {
      const { settings, restores } = wanted();
      const [config, before] = [resolveConfig(settings), this.inForce.config];
      refuseFaults(settings, pushFaults(this.#standing, config, push.isOnSite));
      const { faults, figures } = await this.#host.check({ config, before: push.isDryRun ? before : undefined });
      refuseFaults(settings, faults);
      const changes = withoutSecretValues(changesBetween(before, config));
      const result = { revision: revisionOf(config), changes, figures };
      if (changes.length === 0) return { ...result, state: "unchanged", message: "That config is in force already." };
      if (push.isDryRun)
        return { ...result, state: "checked", message: "The config would be taken on trial. Nothing was changed." };
      proposal = proposalOf(this.#standing, config, push.by, restores);
      const number = nextNumber(this.#life.ledger);
      this.#resolved.set(number, { number, settings: withOverlay(this.#host.local, proposal.entry.overlay), config });
      return new Promise((resolve, reject) => {
        this.#push = { ...push, result, resolve, reject };
      });
    } finally {
      this.#step({ kind: "checked", proposal });
    }
  }

  get #standing(): Standing {
    const { local, radar } = this.#host;
    const { ledger, accepted, linked } = this.#life;
    return {
      local,
      ledger,
      inForce: this.inForce,
      accepted: this.#revision(accepted),
      linked: this.#revision(linked),
      hasEmbeddedBroker: radar.link.hasEmbedded,
      stateFolder: radar.stateFolder,
    };
  }

  #look(): void {
    const { isStandby, refusal, link, counters, flow, alarms } = this.#host.radar;
    const condition = {
      isStandby,
      isConnected: link.isConnected,
      refusal,
      dspRestarts: counters.get("dspRestarts"),
      radials: flow.radials,
      goodSeconds: flow.goodSeconds,
      alarms: alarms.raised.map(({ message }) => message),
    };
    this.#step({ kind: "look", condition });
  }

  #lookLater(): void {
    clearTimeout(this.#timer);
    const look = () => {
      this.#look();
      this.#lookLater();
    };
    if (!this.#isClosed) this.#timer = setTimeout(look, this.#life.phase.name === "trial" ? TRIAL_LOOK_MS : LOOK_MS);
  }

  #step(event: LifeEvent): void {
    const before = this.#life;
    const [life, effects] = stepLife(before, event, this.#host.nowSeconds());
    this.#life = life;
    if (life.inForce !== before.inForce) this.#host.radar.link.limit(this.inForce.config);
    if (life.inForce !== before.inForce || (life.accepted !== before.accepted && !this.isOnTrial)) this.onChange();
    for (const effect of effects) this.#carryOut(effect);
    if (life.phase.name === "trial" && before.phase.name !== "trial") this.#lookLater();
    if (!isOpen(life.phase)) return;
    for (const number of this.#resolved.keys())
      if (number !== life.accepted && number !== life.inForce) this.#resolved.delete(number);
  }

  #carryOut(effect: LifeEffect): void {
    const { store, radar, log, proveBroker } = this.#host;
    const push = this.#push;
    switch (effect.kind) {
      case "store":
        void store
          .save(effect.ledger)
          .then(() => null, causeOf)
          .then((failure) => {
            if (failure !== null && failure !== this.#diskFailure) log.warn(failure);
            this.#diskFailure = failure;
            this.#step({ kind: "stored", ledger: effect.ledger, failure });
          });
        break;
      case "switch":
        void this.#switchTo(effect.number)
          .then(() => null, causeOf)
          .then((failure) => this.#step({ kind: "switched", failure, dspRestarts: radar.counters.get("dspRestarts") }));
        break;
      case "prove":
        void proveBroker(this.#revision(effect.number).config)
          .then(() => null, causeOf)
          .then((failure) => this.#step({ kind: "proved", failure }));
        break;
      case "progress":
        push?.onTrial({ ...push.result, state: "trial", message: effect.message });
        break;
      case "answer": {
        const { state, message } = effect;
        const isFleeting = state === "accepted" && !store.isOnDisk;
        const lasting = isFleeting ? " The radar has no --state-dir, so it lasts until a restart." : "";
        if (state === "refused") push?.reject(new Refusal("failed", message));
        else push?.resolve({ ...push.result, state, message: message + lasting });
        break;
      }
      case "relink":
        void Promise.resolve(push?.answerSent).then(() =>
          radar.link.reconfigure(this.#revision(this.#life.linked).config),
        );
        break;
      case "alarm":
        if (effect.message === null) radar.alarms.clear("config");
        else radar.alarms.raise("config", effect.message);
        break;
      case "audit":
        if (effect.entry.action === "accept") log.info(`Revision ${effect.entry.number} is accepted.`);
        void store.audit({ ...effect.entry, ...(effect.entry.action === "push" && { changes: push?.result.changes }) });
        break;
      case "end":
        radar.fail(new VirgaError("config", effect.cause));
    }
  }

  async #switchTo(number: number): Promise<void> {
    const { settings, config } = this.#revision(number);
    await this.#host.radar.apply(settings, config);
  }
}
