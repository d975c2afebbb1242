import { factsOf } from "../catalogue.ts";
import { antennaTypeOf } from "../devices.ts";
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

/** The angles that nothing measures or sets. The first cut says how the antenna is mounted. */
function mountingOf(config: Config): string {
  const [type, [cut]] = [antennaTypeOf(config), config.scan.cuts];
  const elevationDeg = "elevation_deg" in cut ? cut.elevation_deg : 90;
  if (type === "fixed") return `azimuth ${"azimuth_deg" in cut ? cut.azimuth_deg : 0}° and elevation ${elevationDeg}°`;
  return type === "ssi" && config.antenna.ssi.elevation.device === null ? `elevation ${elevationDeg}°` : "";
}

/** What a push may not change of the radar's own config. */
export function* lockFaults(local: Config, next: Config): Generator<Fault> {
  for (const { key } of changesBetween(local, next)) {
    const what = lockOf(key, local);
    if (what) yield fault(key, `is ${what}, so it can be changed only on the radar`);
  }
}

/**
 * A push may not move the antenna's mounting under blanked sectors. A stored revision is not held to this, since losing it
 * could lose the broker too.
 */
export function* mountingFaults(local: Config, inForce: Config, { scan }: Config): Generator<Fault> {
  const [own, pushed] = [mountingOf(local), mountingOf({ ...local, scan })];
  if (local.transmitter.blanked_sectors.length > 0 && pushed !== own && pushed !== mountingOf(inForce))
    yield fault(
      "scan.cuts",
      `must keep to ${own}: that is how the antenna is mounted, and the blanked sectors rest on it`,
    );
}
