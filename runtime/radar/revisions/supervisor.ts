import { causeOf } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { changesBetween, withoutSecretValues } from "../../../config/revisions/changes.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Revision } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { PushResult } from "../../messages/requests.ts";
import type { checkAside } from "./checking.ts";
import { isOpen, needsRadials } from "./life.ts";
import { type Asker, type LifeHost, LifeRunner, type Outcome } from "./life-runner.ts";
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

interface Checked extends Pick<Wanted, "restores"> {
  config: Config;
  brokerAlone: Config;
  result: Omit<PushResult, "state">;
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
    let checked: Checked;
    try {
      checked = await this.#check(wanted(), push);
    } catch (error) {
      this.#runner.step({ kind: "checked", proposal: null });
      throw error;
    }
    const { result } = checked;
    if (result.changes.length > 0 && !push.isDryRun) return this.#begin(checked, push);
    this.#runner.step({ kind: "checked", proposal: null });
    return result.changes.length === 0
      ? { ...result, state: "unchanged", message: "That config is in force already." }
      : { ...result, state: "checked", message: "The config would be taken on trial. Nothing was changed." };
  }

  async #check({ settings, restores }: Wanted, { isOnSite, isDryRun }: Push): Promise<Checked> {
    const [config, before] = [resolveConfig(settings), this.inForce.config];
    refuseFaults(settings, pushFaults(this.#standing, config, isOnSite));
    const { faults, figures } = await this.#host.check({ config, before: isDryRun ? before : undefined });
    refuseFaults(settings, faults);
    const changes = withoutSecretValues(changesBetween(before, config));
    const brokerAlone = withBrokerOf(config, this.#standing);
    return { config, brokerAlone, restores, result: { revision: revisionOf(config), changes, figures } };
  }

  /** A trial may wait in standby for days, and the old broker may be gone by then. So a new one is first accepted by itself. */
  async #begin({ config, brokerAlone, restores, result }: Checked, push: Push): Promise<Outcome> {
    const propose = (next: Config, restored?: number) =>
      this.#runner.propose(next, proposalOf(this.#standing, next, push.by, restored), push, result);
    const proposal = proposalOf(this.#standing, config, push.by, restores);
    if (!(this.#host.radar.isStandby && proposal.hasNewBroker && needsRadials(this.#runner.life, proposal)))
      return propose(config, restores);
    const move = await propose(brokerAlone);
    if (move.state !== "accepted") return move;
    const moved = `The broker is accepted by itself, as revision ${this.#runner.life.accepted}.`;
    this.#runner.step({ kind: "push" });
    const rest = await propose(config, restores).catch((error) => {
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
