import { causeOf } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { changesBetween, withoutSecretValues } from "../../../config/revisions/changes.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Revision } from "../../../config/revisions/store.ts";
import { byKey } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { PushResult } from "../../messages/requests.ts";
import type { checkAside } from "./checking.ts";
import { isOpen, needsRadials } from "./life.ts";
import { type Asker, type LifeHost, LifeRunner, type Outcome } from "./life-runner.ts";
import type { Proposal } from "./life-types.ts";
import { previousRevision, proposalOf, pushFaults, type Standing, storedSettings, withBrokerOf } from "./proposal.ts";
import type { Resolved, Start } from "./start.ts";

export interface Push extends Asker {
  by: string;
  /** It did not come through an outside broker. */
  isOnSite: boolean;
  isDryRun: boolean;
}

interface SupervisorHost extends Omit<LifeHost, "onChange"> {
  check: typeof checkAside;
}

interface Wanted {
  settings: Settings;
  /** For a rollback, the revision that it goes back to. */
  restores?: number;
}

interface Plan {
  config: Config;
  proposal: Proposal;
  result: Omit<PushResult, "state">;
  /** The accepted config at the new broker, if that must be accepted first. */
  brokerAlone: Config | undefined;
}

/** The one owner of the revisions. It checks each push and rollback, and hands it to the state machine. */
export class RevisionSupervisor {
  /** Called whenever `inForce` or `isOnTrial` has changed. */
  onChange: () => void = () => {};
  readonly #host: SupervisorHost;
  readonly #runner: LifeRunner;

  constructor(start: Start, host: SupervisorHost) {
    this.#host = host;
    this.#runner = new LifeRunner(start, { ...host, onChange: () => this.onChange() });
  }

  get inForce(): Resolved {
    return this.#runner.revision(this.#runner.life.inForce);
  }

  get isOnTrial(): boolean {
    return this.#runner.life.inForce !== this.#runner.life.accepted;
  }

  get history(): readonly Revision[] {
    return this.#runner.life.ledger.revisions;
  }

  /** Lays values over the config in force. */
  push(values: object, push: Push): Promise<Outcome> {
    return this.#take(push, () => ({ settings: withOverride(this.inForce.settings, "the push", values) }));
  }

  /** Goes to a stored revision as a push of it would. By default, each rollback goes one further back. */
  async rollback(to: number | undefined, push: Push): Promise<Outcome> {
    const outcome = await this.#take(push, () => {
      const restores = to ?? previousRevision(this.#standing);
      return { settings: storedSettings(this.#standing, restores), restores };
    });
    const mend = "--to names another revision. In standby, one that was accepted before needs no radials.";
    return outcome.state === "undone" ? { ...outcome, message: `${outcome.message} ${mend}` } : outcome;
  }

  /** Resolves once the disk has it, or has failed. */
  forgiveStarts(): Promise<void> {
    this.#runner.step({ kind: "forgive" });
    return this.#host.store.idle();
  }

  close(): void {
    this.#runner.close();
  }

  async #take(push: Push, wanted: () => Wanted): Promise<Outcome> {
    // A standby may have come since the last look.
    this.#runner.look();
    if (!isOpen(this.#runner.life.phase)) throw new Refusal("busy", "Another push is under way.");
    this.#runner.step({ kind: "push" });
    let plan: Plan | undefined;
    try {
      const { settings, restores } = wanted();
      const [config, result] = await this.#check(settings, push);
      if (result.changes.length === 0)
        return { ...result, state: "unchanged", message: "That config is in force already." };
      if (push.isDryRun)
        return { ...result, state: "checked", message: "The config would be taken on trial. Nothing was changed." };
      plan = this.#plan(config, restores, push.by, result);
    } finally {
      if (!plan) this.#runner.step({ kind: "checked", proposal: null });
    }
    const { config, proposal, result, brokerAlone } = plan;
    return brokerAlone
      ? this.#proposeInTwo(brokerAlone, plan, push)
      : this.#runner.propose(config, proposal, push, result);
  }

  async #check(settings: Settings, { isOnSite, isDryRun }: Push): Promise<[Config, Plan["result"]]> {
    const [config, before] = [resolveConfig(settings), this.inForce.config];
    refuseFaults(settings, pushFaults(this.#standing, config, isOnSite));
    const { faults, slips = [], figures } = await this.#host.check({ config, before: isDryRun ? before : undefined });
    refuseFaults(settings, faults);
    const changes = withoutSecretValues(changesBetween(before, config));
    return [config, { revision: revisionOf(config), changes, figures, warnings: slips.map(byKey) }];
  }

  #plan(config: Config, restores: number | undefined, by: string, result: Plan["result"]): Plan {
    const proposal = proposalOf(this.#standing, config, by, restores);
    const wouldWait = this.#host.radar.isStandby && needsRadials(this.#runner.life, proposal);
    const brokerAlone = wouldWait && proposal.hasNewBroker ? withBrokerOf(config, this.#standing) : undefined;
    return { config, proposal, result, brokerAlone };
  }

  /** A trial may wait in standby for days, and the old broker may be gone by then. So a new one is first accepted by itself. */
  async #proposeInTwo(brokerAlone: Config, { config, proposal, result }: Plan, push: Push): Promise<Outcome> {
    const propose = (next: Config, restores?: number) =>
      this.#runner.propose(next, proposalOf(this.#standing, next, push.by, restores), push, result);
    const move = await propose(brokerAlone);
    if (move.state !== "accepted") return move;
    const moved = `The broker is accepted by itself, as revision ${this.#runner.life.accepted}.`;
    this.#runner.step({ kind: "push" });
    const rest = await propose(config, proposal.restores).catch((error) => {
      throw new Refusal("failed", `${moved} The rest is refused: ${causeOf(error)}`);
    });
    return { ...rest, message: `${moved} ${rest.message}` };
  }

  get #standing(): Standing {
    const { local, radar } = this.#host;
    const { ledger, accepted } = this.#runner.life;
    return {
      local,
      ledger,
      inForce: this.inForce,
      accepted: this.#runner.revision(accepted),
      hasEmbeddedBroker: radar.link.hasEmbedded,
      stateFolder: radar.stateFolder,
    };
  }
}
