import { type Fault, fault } from "../rules/fault.ts";
import type { Config } from "../schema/index.ts";
import type { LiveReceiver } from "./description.ts";

function* faults({ calibration, receiver, simulator }: Config): Generator<Fault> {
  const needed = "cannot be null: the simulator needs it";
  if (calibration.noise_h_dbm === null) yield fault("calibration.noise_h_dbm", needed);
  if (calibration.radar_constant_db === null) yield fault("calibration.radar_constant_db", needed);
  if (receiver.full_scale_dbm === null) yield fault("receiver.full_scale_dbm", needed);
  if (simulator.scene === "cfradial" && simulator.cfradial.file === undefined) {
    yield fault("simulator.scene", "is cfradial, so simulator.cfradial.file must name a file");
  }
  const { air } = simulator;
  if (air.migration.bottom_m > air.migration.top_m)
    yield fault("simulator.air.migration.bottom_m", "must not be above top_m");
  for (const kind of ["trees", "fading_clutter", "sea"] as const)
    for (const [at, { from_m, to_m }] of air[kind].entries())
      if (from_m > to_m) yield fault(`simulator.air.${kind}.${at}.from_m`, "must not be beyond to_m");
}

/** The simulator in real time. Its keys are the `simulator` section, which `virga simulate` reads too. */
export const simulator: LiveReceiver = {
  keys: undefined,
  noun: "the simulator",
  isLive: true,
  drivesTransmitter: false,
  stopsPulses: true,
  modelsAntenna: true,
  formsTwoBeams: true,
  mostChannels: Number.POSITIVE_INFINITY,
  matchesFilterToPulse: false,
  holdsFloats: (config) => config.simulator.adc_bits > 16,
  sourceName: () => "the simulator",
  lockedDevice: () => undefined,
  faults,
};
