// Filters along a ray that keep the noise of single gates out of the classes, as in Park et al. (2009).
import { Screen } from "../screening/kinds.ts";

/** Writes the mean of the values within `half` gates of each gate of weather, from gates of weather alone. */
export function smooth(values: Float32Array, screened: Uint8Array, half: number, out: Float32Array): void {
  let sum = 0;
  let count = 0;
  for (let gate = -half; gate < out.length; gate++) {
    const entering = gate + half;
    if (entering < out.length && screened[entering] === Screen.weather && Number.isFinite(values[entering])) {
      sum += values[entering];
      count++;
    }
    if (gate < 0) continue;
    out[gate] = screened[gate] === Screen.weather && count > 0 ? sum / count : Number.NaN;
    const leaving = gate - half;
    if (leaving >= 0 && screened[leaving] === Screen.weather && Number.isFinite(values[leaving])) {
      sum -= values[leaving];
      count--;
    }
  }
}

const votes = new Int32Array(256);

/** Gives each gate that has a class the commonest within `half` gates. A tie keeps its own, and 0 is no class. */
export function takeMajority(classes: Uint8Array, half: number, out: Float32Array): void {
  votes.fill(0);
  for (let gate = -half; gate < classes.length; gate++) {
    if (gate + half < classes.length) votes[classes[gate + half]]++;
    if (gate < 0) continue;
    let best = classes[gate];
    if (best > 0 && votes[best] <= half) {
      for (let near = Math.max(gate - half, 0); near <= gate + half && near < classes.length; near++)
        if (classes[near] > 0 && votes[classes[near]] > votes[best]) best = classes[near];
    }
    if (best > 0) out[gate] = best;
    if (gate >= half) votes[classes[gate - half]]--;
  }
}
