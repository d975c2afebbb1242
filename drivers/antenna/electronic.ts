import { shifterBitsOf } from "../../config/devices.ts";
import type { Config } from "../../config/schema/index.ts";
import { scanLossDb, steeringPhasesDeg } from "../../dsp/physics/array.ts";
import { wavelengthM } from "../../dsp/physics/propagation.ts";
import type { Clock } from "../clock.ts";
import { elementPorts } from "../phase-shifter/open.ts";
import { nearestState, type PhaseShifter, statePhasesDeg } from "../phase-shifter/shifter.ts";
import type { Antenna } from "./antenna.ts";

const CONFIRM_SECONDS = 0.02;

/** A flat array, steered between dwells. On the simulator it needs no shifter. */
export function electronicAntenna(config: Config, shifter: PhaseShifter | undefined, clock: Clock): Antenna {
  const { array } = config.antenna;
  const ports = elementPorts(config);
  const statesDeg = statePhasesDeg(shifterBitsOf(config), config.phase_shifter.state_phases_deg);
  const sense = config.phase_shifter.lags ? -1 : 1;
  let confirmedSeconds = clock.nowSeconds();
  return {
    poll() {
      if (clock.nowSeconds() - confirmedSeconds < CONFIRM_SECONDS) return;
      confirmedSeconds = clock.nowSeconds();
      shifter?.confirm?.();
    },
    async aim(beam) {
      const leadsDeg = steeringPhasesDeg(array, wavelengthM(config.radar.frequency_mhz), beam);
      await shifter?.write(new Map(ports.map((port, at) => [port, nearestState(statesDeg, sense * leadsDeg[at])])));
      return () => true;
    },
    lossDb: (beam) => scanLossDb(array, beam),
    close: () => shifter?.close(),
  };
}
