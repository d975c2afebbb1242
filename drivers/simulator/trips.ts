import type { PulseTrain } from "../../dsp/data/dwell.ts";
import { unambiguousRangeM } from "../../dsp/physics/propagation.ts";

const MOST_TRIPS = 4;

/** Echoes that reach a gate from `gateOffset` gates further out, having been sent by an earlier pulse. */
interface Trip {
  gateOffset: number;
  /** For each pulse: when its echo was sent, and what multiplies it, which is 0 for a pulse that hears no such echo. */
  offsetSeconds: Float64Array;
  factorRe: Float64Array;
  factorIm: Float64Array;
}

/** Each pulse's phase, and the factor on its voltage. */
export interface Sent {
  phaseRad: Float64Array;
  gain: Float64Array;
}

/** The trips of a dwell that start within `sceneGates`. The pulses before it are taken to have been its own last ones. */
export function tripsOf(train: PulseTrain, sent: Sent, gateSpacingM: number, sceneGates: number): Trip[] {
  const pulses = sent.phaseRad.length;
  const gain = 10 ** (-(train.lossDb ?? 0) / 20);
  const trips = new Map<number, Trip>();
  for (let pulse = 0, nowSeconds = 0; pulse < pulses; nowSeconds += train.prtSeconds[pulse++]) {
    for (
      let back = 0, delaySeconds = 0;
      back < MOST_TRIPS;
      delaySeconds += train.prtSeconds[(pulse - ++back + pulses) % pulses]
    ) {
      const gateOffset = Math.round(unambiguousRangeM(delaySeconds) / gateSpacingM);
      if (gateOffset >= sceneGates) break;
      const perPulse = () => new Float64Array(pulses);
      const trip = trips.get(gateOffset) ?? {
        gateOffset,
        offsetSeconds: perPulse().fill(Number.NaN),
        factorRe: perPulse(),
        factorIm: perPulse(),
      };
      trips.set(gateOffset, trip);
      trip.offsetSeconds[pulse] = nowSeconds - delaySeconds;
      const lighting = (pulse - back + pulses) % pulses;
      trip.factorRe[pulse] = gain * sent.gain[lighting] * Math.cos(sent.phaseRad[lighting]);
      trip.factorIm[pulse] = gain * sent.gain[lighting] * Math.sin(sent.phaseRad[lighting]);
    }
  }
  // Times must not run backwards, even where they are not used.
  for (const { offsetSeconds: times } of trips.values()) {
    let latest = times.find(Number.isFinite) ?? 0;
    times.forEach((seconds, pulse) => {
      latest = times[pulse] = Number.isNaN(seconds) ? latest : seconds;
    });
  }
  return [...trips.values()];
}

/** Adds voltages, H and V for each pulse, to others, each pulse's times its own factor. */
export function addTimes(to: Float64Array, from: Float64Array, re: Float64Array, im: Float64Array): void {
  for (let at = 0; at < from.length; at += 2) {
    const pulse = at >> 2;
    to[at] += from[at] * re[pulse] - from[at + 1] * im[pulse];
    to[at + 1] += from[at] * im[pulse] + from[at + 1] * re[pulse];
  }
}
