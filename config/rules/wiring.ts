import { antennaTypeOf, gpioLinesOf, shifterBitsOf, spiDevicesOf } from "../devices.ts";
import { receiverOf } from "../receivers/index.ts";
import type { Config } from "../schema/index.ts";
import { type Fault, fault } from "./fault.ts";

function* sharedUses(uses: Map<string, string | number>): Generator<Fault> {
  const firstUsers = new Map<string | number, string>();
  for (const [key, resource] of uses) {
    if (firstUsers.has(resource)) yield fault(key, `is ${resource}, which ${firstUsers.get(resource)} has already`);
    else firstUsers.set(resource, key);
  }
}

/** How many elements a kind of part can serve. */
function portsOf({ phase_shifter: shifter }: Config): number {
  if (shifter.type === "adar1000" || shifter.type === "pe44820") return 16;
  if (shifter.type !== "serial") return shifter.lines.length;
  return shifter.address_bits === 0 ? 64 : 2 ** shifter.address_bits;
}

function* arrayFaults(config: Config): Generator<Fault> {
  const { phase_shifter: shifter, antenna } = config;
  const elements = antenna.array.columns * antenna.array.rows;
  const bits = shifterBitsOf(config);
  const isParallel = shifter.type === "parallel" || shifter.type === "hmc642a";
  const lists = [
    ["antenna.array.corrections_deg", antenna.array.corrections_deg, elements, "elements"],
    ["phase_shifter.wiring", shifter.wiring, elements, "elements"],
    ["phase_shifter.state_phases_deg", shifter.state_phases_deg, 2 ** bits, "states"],
  ] as const;
  for (const [key, { length }, wanted, noun] of lists) {
    if (length > 0 && length !== wanted) yield fault(key, `has ${length} items, but there are ${wanted} ${noun}`);
  }
  if (isParallel && shifter.lines.some(({ length }) => length !== bits)) {
    yield fault("phase_shifter.lines", `must list ${bits} lines for each part`);
  }
  const ports = portsOf(config);
  if (Math.max(elements - 1, ...shifter.wiring) >= ports) {
    const key = isParallel ? "phase_shifter.lines" : "phase_shifter.type";
    yield fault(key, `serves ${ports} elements, which is too few for antenna.array and phase_shifter.wiring`);
  }
  if (new Set(shifter.wiring).size < shifter.wiring.length) yield fault("phase_shifter.wiring", "names a part twice");
}

/** Devices that are missing from the config, or that two keys claim. */
export function* wiringFaults(config: Config): Generator<Fault> {
  const { transmitter, antenna, phase_shifter: shifter } = config;
  const receiver = receiverOf(config);
  yield* sharedUses(gpioLinesOf(config));
  yield* sharedUses(spiDevicesOf(config));

  const type = antennaTypeOf(config);
  if (type === "ssi" && antenna.ssi.azimuth.device === null) {
    yield fault("antenna.type", "is ssi, so antenna.ssi.azimuth.device must name the encoder");
  }
  if (type !== "electronic") {
    if (shifter.type !== "none")
      yield fault("phase_shifter.type", "would steer nothing: set antenna.type to electronic");
  } else if (shifter.type !== "none") {
    yield* arrayFaults(config);
  } else if (!receiver.modelsAntenna) {
    yield fault("antenna.type", "is electronic, so phase_shifter.type must name the part that steers it");
  }

  const mustStop = transmitter.blanked_sectors.length > 0 || transmitter.interlock_line !== null;
  if (!receiver.stopsPulses && mustStop && transmitter.enable_line === null) {
    yield fault("transmitter.enable_line", `must be set: with ${receiver.noun}, nothing else can stop the transmitter`);
  }
}
