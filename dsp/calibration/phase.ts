// The phase shifter's real phases, from the echo of a fixed target (Torres, Zrnić and Dubel 2003, section 3.1).
import { wrapRad } from "../ambiguity/unfold.ts";
import { type Dwell, gateRangeM, sameGates } from "../data/dwell.ts";
import { wrapDeg } from "../physics/angles.ts";
import { RAD_PER_DEG, toDb } from "../physics/units.ts";

const MOST_STATES = 256;
/** A target that wanders by more than this within a dwell is not fixed, or not strong. */
const MOST_SCATTER_DEG = 5;
const LEAST_SAMPLES = 4;

interface PhaseMeasurement {
  rangeM: number;
  dwells: number;
  /** Of one pulse's phase about its state's mean: noise, and the target's own motion. */
  scatterDeg: number;
  /** How far the state errors' spurs lie under an echo. */
  spurDb: number;
  states: { commandedDeg: number; errorDeg: number; uncertaintyDeg: number }[];
}

/** Each pulse's phase less the commanded one. The target's own phase and drift are taken out of them later. */
function phasesOf({ samples, pulses, channels, gates, phaseRad }: Dwell, gate: number): Float64Array {
  const phases = new Float64Array(pulses);
  for (let pulse = 0, at = 2 * gate; pulse < pulses; pulse++, at += 2 * channels * gates) {
    const rad = Math.atan2(samples[at + 1], samples[at]) - phaseRad[pulse];
    phases[pulse] = pulse === 0 ? rad : phases[pulse - 1] + wrapRad(rad - phases[pulse - 1]);
  }
  return phases;
}

/** What is left of values once their straight line is taken off. */
function detrended(values: Float64Array): Float64Array {
  const centre = (values.length - 1) / 2;
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const slope =
    values.reduce((sum, value, at) => sum + value * (at - centre), 0) /
    values.reduce((sum, _, at) => sum + (at - centre) ** 2, 0);
  return values.map((value, at) => value - mean - slope * (at - centre));
}

const meanSquare = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + value * value, 0) / values.length;

function isClipped({ samples, pulses, channels, gates, clipLevel }: Dwell, gate: number): boolean {
  for (let pulse = 0, at = 2 * gate; pulse < pulses; pulse++, at += 2 * channels * gates) {
    if (!(Math.max(Math.abs(samples[at]), Math.abs(samples[at + 1])) < clipLevel)) return true;
  }
  return false;
}

/** Gathers a fixed target's phases, dwell by dwell. */
export class PhaseMeter {
  readonly #wantedRangeM: number | undefined;
  readonly #dwells: { states: number[]; phases: Float64Array }[] = [];
  readonly #states = new Map<number, number>();
  #target: { gate: number; geometry: Dwell } | undefined;

  /** With no range, it takes the gate whose phase is steadiest in the first coded dwell. */
  constructor(rangeM: number | undefined) {
    this.#wantedRangeM = rangeM;
  }

  get dwells(): number {
    return this.#dwells.length;
  }

  add(dwell: Dwell): void {
    const sentRad = dwell.sentRad ?? dwell.phaseRad;
    if (dwell.pulseCode || sentRad.every((rad) => rad === sentRad[0])) return;
    this.#target ??= { gate: this.#gateIn(dwell), geometry: { ...dwell } };
    const { gate, geometry } = this.#target;
    if (!sameGates(geometry, dwell) || gate < 0 || gate >= dwell.gates || isClipped(dwell, gate)) return;
    const states = Array.from(sentRad, (rad) => {
      const degrees = wrapDeg(Math.round((100 * rad) / RAD_PER_DEG) / 100);
      if (!this.#states.has(degrees)) this.#states.set(degrees, this.#states.size);
      return this.#states.get(degrees) ?? 0;
    });
    this.#dwells.push({ states, phases: phasesOf(dwell, gate) });
  }

  /** The measurement, or as text why there is none. */
  result(): PhaseMeasurement | string {
    if (!this.#target) return "It holds no phase-coded pulses. Record with waveform.phase_code set";
    if (this.#dwells.length === 0) return "The target's gate is clipped, or is not among the recorded ones";
    if (this.#states.size > MOST_STATES) return "Its phases were measured from the burst, so they need no table";
    const errors = new Float64Array(this.#states.size);
    const counts = new Float64Array(errors.length);
    for (const { states } of this.#dwells) for (const state of states) counts[state]++;
    if (counts.some((count) => count < LEAST_SAMPLES))
      return `Some phases were sent under ${LEAST_SAMPLES} times. Record for longer, with a repeating code`;

    // The errors and each dwell's line are fitted in turn, since a line takes up a little of the errors.
    let variance = 0;
    for (let round = 0; round < 8; round++) {
      const left = this.#dwells.map(({ states, phases }) =>
        detrended(phases.map((rad, pulse) => rad - errors[states[pulse]])),
      );
      for (const [index, { states }] of this.#dwells.entries()) {
        for (const [pulse, state] of states.entries()) errors[state] += left[index][pulse] / counts[state];
      }
      variance = left.reduce((sum, values) => sum + meanSquare(values), 0) / left.length;
    }
    const scatterDeg = Math.sqrt(variance) / RAD_PER_DEG;
    const rangeM = gateRangeM(this.#target.geometry, this.#target.gate);
    if (!(scatterDeg <= MOST_SCATTER_DEG)) {
      return `The phase at ${Math.round(rangeM)} m scatters by ${scatterDeg.toFixed(0)}°. Stop the antenna on a strong, rigid target such as a tower`;
    }
    const states = [...this.#states].map(([commandedDeg, state]) => ({
      commandedDeg,
      errorDeg: errors[state] / RAD_PER_DEG,
      uncertaintyDeg: scatterDeg / Math.sqrt(counts[state]),
    }));
    states.sort((a, b) => a.commandedDeg - b.commandedDeg);
    return { rangeM, dwells: this.#dwells.length, scatterDeg, spurDb: -toDb(meanSquare(errors)), states };
  }

  #gateIn(dwell: Dwell): number {
    if (this.#wantedRangeM !== undefined)
      return Math.round((this.#wantedRangeM - dwell.firstGateM) / dwell.gateSpacingM);
    const scatters = Array.from({ length: dwell.gates }, (_, gate) =>
      // A gate of zeros has no phase, and the transmitter's own leakage is no target.
      isClipped(dwell, gate) || gateRangeM(dwell, gate) <= 0
        ? Number.POSITIVE_INFINITY
        : meanSquare(detrended(phasesOf(dwell, gate))) || Number.POSITIVE_INFINITY,
    );
    return scatters.indexOf(scatters.reduce((least, scatter) => Math.min(least, scatter)));
  }
}
