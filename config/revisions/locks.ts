import { factsOf } from "../catalogue.ts";
import { ALL_RECEIVERS } from "../receivers/index.ts";
import { type Fault, fault } from "../rules/fault.ts";
import type { Config } from "../schema/index.ts";
import { changesBetween } from "./changes.ts";

const [LIMIT, WIRING] = ["a limit of the transmitter", "part of the wiring"];
const LOCKS: [keys: RegExp, what: string][] = [
  [/^transmitter\./, LIMIT],
  [/^remote\.trusted_keys$|^site\.id$|^mqtt\.embedded_port$|^console\./, "part of who may reach the radar"],
  [/\.device$|_line$|^gpio\.|^(receiver|antenna|phase_shifter)\.type$/, WIRING],
  [/^phase_shifter\.lines$|^antenna\.rotctld\.(host|port)$/, WIRING],
];
/** These say where the beam is, so they could move it into a blanked sector. */
const AIMING = /^antenna\.|^phase_shifter\.|^radar\.(beamwidth_deg|frequency_mhz)$/;

function lockOf(key: string, { transmitter }: Config): string | undefined {
  if (factsOf(key.split("."))?.isPath) return "a path";
  if (transmitter.blanked_sectors.length > 0 && AIMING.test(key)) return "what the blanked sectors rest on";
  if (ALL_RECEIVERS.some(({ lockedKeys }) => lockedKeys?.limits?.includes(key))) return LIMIT;
  if (ALL_RECEIVERS.some(({ lockedKeys }) => lockedKeys?.wiring?.includes(key))) return WIRING;
  return LOCKS.find(([keys]) => keys.test(key))?.[1];
}

/** What a push may not change of the radar's own config. */
export function* lockFaults(local: Config, next: Config): Generator<Fault> {
  for (const { key } of changesBetween(local, next)) {
    const what = lockOf(key, local);
    if (what) yield fault(key, `is ${what}, so it can be changed only on the radar`);
  }
}
