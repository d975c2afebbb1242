import { antennaTypeOf } from "../../../config/devices.ts";
import { type Fault, fault, waveformKey } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Cut } from "../../../config/schema/scan.ts";
import { dwellSecondsOf, waveformOf } from "../../../config/waveform.ts";
import { directionCosines, hasGratingLobe } from "../../../dsp/physics/array.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { beamPaths } from "../../plan/plan.ts";

/** Past this, an array's gain no longer falls as the cosine that we correct for. */
const MOST_STEER_DEG = 60;
/** Neighbouring radials may share this much of their pulses. */
const MOST_STEPS_IN_DWELL = 1.1;

function steeringProblem({ antenna: { array }, radar }: Config, cut: Cut): string | undefined {
  if (cut.type === "vertical") return "turns the antenna, which an array cannot: use type fixed at 90°";
  const halfWidth = Math.sin((radar.beamwidth_deg / 2) * RAD_PER_DEG);
  for (const { centre } of beamPaths("radials" in cut ? { ...cut, radials: 1 } : cut)) {
    const { right, up, ahead } = directionCosines(array, centre);
    const beam = `has a beam at azimuth ${centre.azimuthDeg.toFixed(1)}°, elevation ${centre.elevationDeg.toFixed(1)}°`;
    if (ahead < Math.cos(MOST_STEER_DEG * RAD_PER_DEG)) {
      return `${beam}, over ${MOST_STEER_DEG}° from the array's boresight: narrow the cut, or change antenna.array`;
    }
    if ((array.rows === 1 && Math.abs(up) > halfWidth) || (array.columns === 1 && Math.abs(right) > halfWidth)) {
      return `${beam}, outside the plane that one row or column can steer in: move the cut, or change antenna.array`;
    }
    if (hasGratingLobe(array, wavelengthM(radar.frequency_mhz), centre)) {
      return `${beam}, where the array has a grating lobe: keep nearer to the boresight`;
    }
  }
  return undefined;
}

function* speedFaults(config: Config, cut: Cut, index: number): Generator<Fault> {
  if (!("step_deg" in cut)) return;
  const waveform = waveformOf(config, cut);
  const turnDeg = dwellSecondsOf(waveform) * config.antenna.speed_deg_per_s;
  if (turnDeg <= MOST_STEPS_IN_DWELL * cut.step_deg) return;
  const mend = `use at most ${Math.floor((waveform.pulses * cut.step_deg) / turnDeg)} pulses, or a wider step_deg`;
  yield fault(
    waveformKey(cut, index, "pulses"),
    `makes a dwell in which the antenna turns ${turnDeg.toFixed(2)}°: ${mend}`,
  );
}

const directionOf = (cut: Cut): string => (cut.type === "fixed" ? `${cut.azimuth_deg % 360} ${cut.elevation_deg}` : "");
const elevationOf = (cut: Cut): number => ("elevation_deg" in cut ? cut.elevation_deg : 90);

/** Cuts that the antenna cannot make. */
export function* antennaFaults(config: Config): Generator<Fault> {
  const type = antennaTypeOf(config);
  const [first] = config.scan.cuts;
  for (const [index, cut] of config.scan.cuts.entries()) {
    let problem: string | undefined;
    if (type === "fixed" && (cut.type !== "fixed" || directionOf(cut) !== directionOf(first))) {
      problem = "would move a fixed antenna: use cuts of type fixed in one direction, or set antenna.type";
    } else if (
      type === "ssi" &&
      (!["ppi", "sector", "vertical"].includes(cut.type) || elevationOf(cut) !== elevationOf(first))
    ) {
      problem = "needs an antenna that Virga can point: with antenna.type ssi, cuts turn in azimuth at one elevation";
    } else if (type === "electronic") {
      problem = steeringProblem(config, cut);
    }
    if (problem) yield fault(`scan.cuts.${index}`, problem);
    if (type === "ssi" || type === "rotctld") yield* speedFaults(config, cut, index);
  }
}
