// Whether the radar may transmit, as a pure state machine. docs/state-machines.md draws it.
// An order is `standby` or `transmit`. A lease lets the scan fire for a short time. A look is a fresh reading of the safety lines.
import { GUARD_SECONDS } from "../../../drivers/gpio/guard.ts";

/** A lease runs out before the guard acts, so that no dwell is taken from a transmitter that is already off. */
const LEASE_MS = 0.8 * 1000 * GUARD_SECONDS;
/** The enable line must not outlast the thread that watches the blanked sectors. */
const MOST_SILENCE_MS = 1000 * GUARD_SECONDS;
/** An order is answered within this time, even if the disk hangs. */
const DISK_PATIENCE_MS = 5000;
const DISK_RETRY_MS = 10_000;

export type Order = "standby" | "transmit";

export interface Permission {
  /** The last that was given. Only another order changes it, never the end of a write. */
  order: Order;
  /** What a restart would find. Null where that is not known. */
  stored: Order | null;
  storing: Order | null;
  /** Why the order is not on the disk, and when that is tried again. */
  storeFailure: { cause: string; retryMs: number } | null;
  /** Orders that wait for the disk before they are answered. */
  unanswered: { ticket: number; dueMs: number }[];
  /** The loop is scanning, and has a DSP thread. */
  isLoopReady: boolean;
  /** The scan has pulses to send. */
  isEnableAsked: boolean;
  /** Whether the enable line is to be on. */
  isEnableOn: boolean;
  /** The scan may fire until then. 0 while it may not. */
  leaseEndMs: number;
  /** Leases that were withdrawn or ran out. The scan starts its cut again at each, however brief. */
  withdrawals: number;
}

export interface Look {
  kind: "look";
  /** The GPIO lines work, and the interlock is closed. */
  isSafe: boolean;
  hasEnableLine: boolean;
  hasInterlock: boolean;
  acquisitionSeenMs: number;
}

export type PermissionEvent =
  | { kind: "order"; order: Order; ticket: number }
  | { kind: "stored"; failure: string | null }
  | { kind: "loop"; isReady: boolean }
  | { kind: "enable"; isAsked: boolean }
  | { kind: "lines-lost" }
  | Look;

/** `overruled`: the opposite order came before this one was stored. */
export type OrderOutcome = { kind: "stored" | "overruled" } | { kind: "unstored"; cause: string };

export type PermissionEffect =
  { kind: "store"; order: Order } | { kind: "answer"; ticket: number; outcome: OrderOutcome };

export interface StoredOrder {
  /** Null if the disk cannot say. */
  order: Order | null;
  /** Why a standby could not be stored now, or null. */
  diskFailure: string | null;
}

/** If the disk cannot be read or written, an earlier standby may be missing from it. A real transmitter then starts in standby. */
export function permissionAtStart({ order, diskFailure }: StoredOrder, drivesTransmitter: boolean): Permission {
  const isInDoubt = drivesTransmitter && (order === null || diskFailure !== null);
  const first = order === "standby" || isInDoubt ? "standby" : "transmit";
  return {
    order: first,
    stored: isInDoubt ? order : first,
    storing: null,
    storeFailure: isInDoubt && diskFailure !== null ? { cause: diskFailure, retryMs: 0 } : null,
    unanswered: [],
    isLoopReady: false,
    isEnableAsked: false,
    isEnableOn: false,
    leaseEndMs: 0,
    withdrawals: 0,
  };
}

/** The scan must ask again for the enable line after a withdrawal. */
const withdrawn = (state: Permission): Permission =>
  state.leaseEndMs === 0
    ? state
    : { ...state, leaseEndMs: 0, isEnableAsked: false, isEnableOn: false, withdrawals: state.withdrawals + 1 };

const unlessExpired = (state: Permission, nowMs: number): Permission =>
  nowMs > state.leaseEndMs ? withdrawn(state) : state;

/** Only a look gives a lease, or turns the enable line on. Any other event can at most take them away. */
function looked(state: Permission, look: Look, nowMs: number): Permission {
  const isUnwatched = look.hasEnableLine && state.isEnableAsked && nowMs - look.acquisitionSeenMs > MOST_SILENCE_MS;
  if (state.order === "standby" || !state.isLoopReady || !look.isSafe || isUnwatched) return withdrawn(state);
  // With no safety line to watch, a busy main thread is no reason to stop.
  const leaseEndMs = look.hasEnableLine || look.hasInterlock ? nowMs + LEASE_MS : Number.MAX_SAFE_INTEGER;
  const unbroken = unlessExpired(state, nowMs);
  return { ...unbroken, leaseEndMs, isEnableOn: unbroken.isEnableAsked };
}

function changed(state: Permission, event: PermissionEvent, nowMs: number): Permission {
  switch (event.kind) {
    case "order": {
      const earlier = event.order === state.order ? state.unanswered : [];
      const unanswered = [...earlier, { ticket: event.ticket, dueMs: nowMs + DISK_PATIENCE_MS }];
      const told = { ...state, order: event.order, storeFailure: null, unanswered };
      return event.order === "standby" ? withdrawn(told) : told;
    }
    case "stored": {
      if (event.failure === null) return { ...state, stored: state.storing, storing: null, storeFailure: null };
      const storeFailure = { cause: event.failure, retryMs: nowMs + DISK_RETRY_MS };
      return {
        ...state,
        stored: null,
        storing: null,
        storeFailure: state.storing === state.order ? storeFailure : null,
      };
    }
    case "loop":
      return { ...(event.isReady ? state : withdrawn(state)), isLoopReady: event.isReady };
    case "enable":
      return { ...state, isEnableAsked: event.isAsked, isEnableOn: state.isEnableOn && event.isAsked };
    case "lines-lost":
      return withdrawn(state);
    case "look":
      return looked(state, event, nowMs);
  }
}

function outcomeOf(state: Permission, isDue: boolean): OrderOutcome | undefined {
  if (state.storing === null && state.stored === state.order) return { kind: "stored" };
  if (state.storeFailure) return { kind: "unstored", cause: state.storeFailure.cause };
  return isDue ? { kind: "unstored", cause: "The disk does not answer." } : undefined;
}

export function stepPermission(
  before: Permission,
  event: PermissionEvent,
  nowMs: number,
): [Permission, PermissionEffect[]] {
  const state = { ...unlessExpired(changed(before, event, nowMs), nowMs) };
  const effects: PermissionEffect[] = [];
  if (state.order !== before.order)
    for (const { ticket } of before.unanswered)
      effects.push({ kind: "answer", ticket, outcome: { kind: "overruled" } });
  state.unanswered = state.unanswered.filter(({ ticket, dueMs }) => {
    const outcome = outcomeOf(state, nowMs >= dueMs);
    if (outcome) effects.push({ kind: "answer", ticket, outcome });
    return !outcome;
  });
  // One write at a time, so that an earlier order cannot land on top of a later one.
  if (state.storing === null && state.stored !== state.order && nowMs >= (state.storeFailure?.retryMs ?? 0)) {
    state.storing = state.order;
    effects.push({ kind: "store", order: state.order });
  }
  return [state, effects];
}
