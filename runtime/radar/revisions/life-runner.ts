import type { Logger } from "pino";
import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { type Change, changesBetween, withoutSecretValues } from "../../../config/revisions/changes.ts";
import type { RevisionStore } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { PushResult } from "../../messages/requests.ts";
import type { Radar } from "../service/radar.ts";
import { nextNumber } from "./ledger.ts";
import { isOpen, stepLife } from "./life.ts";
import type { Life, LifeEffect, LifeEvent, Proposal } from "./life-types.ts";
import { type Resolved, revisionOver, type Start, withOverlay } from "./start.ts";

/** A trial is watched closely, since an engineer waits for it. */
const [LOOK_MS, TRIAL_LOOK_MS] = [250, 20];

export type Outcome = PushResult & { message: string };

/** Whoever waits for a push. */
export interface Asker {
  /** Called once the config is in force, and on trial. */
  onTrial(outcome: Outcome): void;
  /** Resolves once the radar may leave its broker: the last word on the push has been sent. */
  answerSent: Promise<void>;
}

export interface LifeHost {
  local: Settings;
  store: RevisionStore;
  radar: Radar;
  log: Logger;
  nowSeconds(): number;
  /** Throws unless the config's broker works. */
  proveBroker(config: Config): Promise<void>;
  onChange(): void;
}

interface OpenPush extends Asker {
  result: Omit<PushResult, "state">;
  /** What its revision changes. */
  audited: Change[];
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

/** Runs the state machine of a revision's life, and carries out what it decides. */
export class LifeRunner {
  life: Life;
  readonly #host: LifeHost;
  /** Those that the state machine may name next. */
  readonly #resolved = new Map<number, Resolved>();
  #push: OpenPush | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Logged once, however often the write is tried. */
  #diskFailure: string | null = null;
  #isClosed = false;

  constructor({ life, number, settings, config }: Start, host: LifeHost) {
    this.#host = host;
    this.life = life;
    this.#resolved.set(number, { number, settings, config });
    this.#lookLater();
  }

  revision(number: number): Resolved {
    const resolved = this.#resolved.get(number) ?? revisionOver(this.#host.local, this.life.ledger, number);
    this.#resolved.set(number, resolved);
    return resolved;
  }

  /** Ends the checks of a push with its config, and resolves with its answer. */
  propose(config: Config, proposal: Proposal, asker: Asker, result: OpenPush["result"]): Promise<Outcome> {
    const number = nextNumber(this.life.ledger);
    const audited = withoutSecretValues(changesBetween(this.revision(this.life.inForce).config, config));
    this.#resolved.set(number, { number, settings: withOverlay(this.#host.local, proposal.entry.overlay), config });
    return new Promise((resolve, reject) => {
      this.#push = { ...asker, result, audited, resolve, reject };
      this.step({ kind: "checked", proposal });
    });
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  look(): void {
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
    this.step({ kind: "look", condition });
  }

  #lookLater(): void {
    clearTimeout(this.#timer);
    const look = () => {
      this.look();
      this.#lookLater();
    };
    if (!this.#isClosed) this.#timer = setTimeout(look, this.life.phase.name === "trial" ? TRIAL_LOOK_MS : LOOK_MS);
  }

  step(event: LifeEvent): void {
    const before = this.life;
    const [life, effects] = stepLife(before, event, this.#host.nowSeconds());
    this.life = life;
    if (life.inForce !== before.inForce) this.#host.radar.link.limit(this.revision(life.inForce).config);
    if (life.inForce !== before.inForce || (life.accepted !== before.accepted && life.inForce === life.accepted))
      this.#host.onChange();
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
            this.step({ kind: "stored", ledger: effect.ledger, failure });
          });
        break;
      case "switch":
        void this.#switchTo(effect.number)
          .then(() => null, causeOf)
          .then((failure) => this.step({ kind: "switched", failure, dspRestarts: radar.counters.get("dspRestarts") }));
        break;
      case "prove":
        void proveBroker(this.revision(effect.number).config)
          .then(() => null, causeOf)
          .then((failure) => this.step({ kind: "proved", failure }));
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
          radar.link.reconfigure(this.revision(this.life.accepted).config),
        );
        break;
      case "alarm":
        if (effect.message === null) radar.alarms.clear("config");
        else radar.alarms.raise("config", effect.message);
        break;
      case "audit":
        if (effect.entry.action === "accept") log.info(`Revision ${effect.entry.number} is accepted.`);
        void store.audit({ ...effect.entry, ...(effect.entry.action === "push" && { changes: push?.audited }) });
        break;
      case "end":
        radar.fail(new VirgaError("config", effect.cause));
    }
  }

  async #switchTo(number: number): Promise<void> {
    const { settings, config } = this.revision(number);
    await this.#host.radar.apply(settings, config);
  }
}
