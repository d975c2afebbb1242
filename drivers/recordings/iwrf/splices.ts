import { stepBetween } from "./continuity.ts";
import { type Packet, PULSE, readFields } from "./layout.ts";
import type { Damage } from "./packets.ts";

/** Loose enough for any stamps: the counter does the fine work here, and the assembler checks again. */
const JITTER_SECONDS = 1e-3;

function isNextPulse(before: Packet, after: Packet): boolean {
  const [first, second] = [before, after].map((packet) => readFields(PULSE, packet));
  return stepBetween(first, second, () => JITTER_SECONDS, JITTER_SECONDS).isConsecutive;
}

/**
 * Holds back a pulse that stray bytes follow. If the next pulse is its successor, the bytes were only added, and it
 * stands. If pulses are missing too, its own end may be part of another.
 */
export function* withoutSplicedPulses(items: Iterable<Packet | Damage>): Generator<Packet | Damage> {
  let held: Packet | undefined;
  for (const item of items) {
    if ("cause" in item) {
      yield item;
      continue;
    }
    if (held && item.id === PULSE.id && !isNextPulse(held, item)) {
      yield { position: held.position, bytes: held.view.byteLength, cause: "spliced" };
    } else if (held) {
      yield held;
    }
    const { buffer, byteOffset, byteLength } = item.view;
    const isHeld = item.isSuspect && item.id === PULSE.id;
    held = isHeld ? { ...item, view: new DataView(buffer.slice(byteOffset, byteOffset + byteLength)) } : undefined;
    if (!isHeld) yield item;
  }
  if (held) yield held;
}
