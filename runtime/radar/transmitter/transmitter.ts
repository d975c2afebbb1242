import { gpioLinesOf } from "../../../config/devices.ts";
import { causeOf } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Level } from "../../../drivers/gpio/gpio.ts";
import type { Results } from "../../messages/requests.ts";
import type { Signals } from "../threads/shared-numbers.ts";
import { GpioLines, type LinesHost } from "./gpio-lines.ts";
import type { OrderStore } from "./order-store.ts";
import {
  type Order,
  type OrderOutcome,
  type Permission,
  type PermissionEffect,
  type PermissionEvent,
  permissionAtStart,
  stepPermission,
} from "./permission.ts";

/** GPIO belongs to the main thread, which answers each request with null or with what went wrong. */
export type LineRequest = { kind: "enable"; isOn: boolean } | { kind: "lines"; steps: [number, Level][] };

interface TransmitterHost extends Pick<LinesHost, "alarms" | "openGpio" | "nowSeconds"> {
  signals: Signals;
  orders: OrderStore;
}

const CLOSED = { isSafe: false, hasEnableLine: false, hasInterlock: false };

const OBEYED = { standby: "The radar is in standby.", transmit: "The radar may transmit." };
const OVERRULED = {
  standby: "The radar stopped, but has since been told to transmit.",
  transmit: "The radar has since been told to stand by, and is in standby.",
};
const UNSTORED = {
  standby: "The radar has stopped transmitting, and is in standby. That is not stored, so it may not outlast a restart",
  transmit: "The radar may transmit. That is not stored, so a restart may put it in standby",
};

/** The one owner of the permission to transmit. It runs that state machine, and carries out what it decides. */
export class Transmitter {
  readonly #host: TransmitterHost;
  readonly #lines: GpioLines;
  readonly #answers = new Map<number, (outcome: OrderOutcome) => void>();
  #state: Permission;
  #tickets = 0;
  #isClosed = false;
  /** The radar itself chose standby as it started, and has had no order since. */
  #isInDoubt: boolean;

  constructor(config: Config, host: TransmitterHost) {
    const { atStart } = host.orders;
    this.#host = host;
    const isReal = receiverOf(config).drivesTransmitter || gpioLinesOf(config).has("transmitter.enable_line");
    this.#state = permissionAtStart(atStart, isReal);
    this.#isInDoubt = this.isStandby && atStart.order !== "standby";
    this.#lines = new GpioLines(config, {
      ...host,
      onInterlockEdge: () => this.look(),
      onDataReady: () => host.signals.wake("dataReady"),
    });
  }

  get isStandby(): boolean {
    return this.#state.order === "standby";
  }

  /** Takes effect before it returns. The answer waits for the disk, but not for long. */
  async obey(order: Order): Promise<Results[Order] & { message: string }> {
    this.#isInDoubt = false;
    const outcome = await this.#give(order);
    if (outcome.kind === "overruled") return { message: OVERRULED[order], stored: false };
    if (outcome.kind === "unstored") return { message: `${UNSTORED[order]}: ${outcome.cause}`, stored: false };
    const { isOnDisk } = this.#host.orders;
    const lasting = order === "standby" && !isOnDisk ? " It has no --state-dir, so that lasts until a restart." : "";
    return { message: `${OBEYED[order]}${lasting}`, stored: isOnDisk };
  }

  /** Whether the loop is scanning, and has a DSP thread. It starts as not. */
  setLoopReady(isReady: boolean): void {
    this.#step({ kind: "loop", isReady });
    this.look();
  }

  /** Reads the interlock, and renews or withdraws the lease. It must be called several times in each lease. */
  look(): void {
    // Once closed it leaves the GPIO lines alone, but still times the orders that wait for the disk.
    const reading = this.#isClosed ? CLOSED : this.#lines.read();
    this.#step({ kind: "look", ...reading, acquisitionSeenMs: this.#host.signals.get("acquisitionSeenMs") });
  }

  /** Returns what went wrong, or null. */
  serve(request: LineRequest): string | null {
    if (request.kind === "lines") {
      const failure = this.#lines.write(request.steps);
      if (failure !== null) this.#step({ kind: "lines-lost" });
      return failure;
    }
    this.#step({ kind: "enable", isAsked: request.isOn });
    this.look();
    return null;
  }

  close(): void {
    this.#isClosed = true;
    this.#step({ kind: "loop", isReady: false });
    this.#lines.close();
  }

  /** A disk is often mended just before a restart, so an order that is not stored gets a last try. */
  async flush(): Promise<void> {
    const { order, stored } = this.#state;
    if (stored !== order) await this.#give(order);
  }

  #give(order: Order): Promise<OrderOutcome> {
    const ticket = this.#tickets++;
    const answered = new Promise<OrderOutcome>((resolve) => this.#answers.set(ticket, resolve));
    this.#step({ kind: "order", order, ticket });
    this.look();
    return answered;
  }

  #step(event: PermissionEvent): void {
    const { signals, alarms, nowSeconds } = this.#host;
    const { withdrawals } = this.#state;
    const [state, effects] = stepPermission(this.#state, event, 1000 * nowSeconds());
    this.#state = state;
    signals.set("withdrawals", state.withdrawals);
    signals.set("permittedUntilMs", state.leaseEndMs);
    if (state.withdrawals > withdrawals) signals.wake("dataReady");
    if (this.#lines.setEnable(state.isEnableOn) !== null) this.#step({ kind: "lines-lost" });
    for (const effect of effects) this.#carryOut(effect);
    if (this.isStandby) alarms.raise("standby", this.#standbyMessage());
    else alarms.clear("standby");
  }

  #carryOut(effect: PermissionEffect): void {
    if (effect.kind === "store") {
      void this.#host.orders
        .store(effect.order, () => this.#state.order !== effect.order)
        .then(() => null, causeOf)
        .then((failure) => this.#step({ kind: "stored", failure }));
    } else {
      this.#answers.get(effect.ticket)?.(effect.outcome);
      this.#answers.delete(effect.ticket);
    }
  }

  #standbyMessage(): string {
    const cause = this.#state.storeFailure?.cause;
    const why = this.#isInDoubt
      ? "The radar started on a state folder that may have lost a standby, so it waits for virga transmit."
      : "The radar has been told not to transmit.";
    return cause ? `${why} ${cause}` : why;
  }
}
