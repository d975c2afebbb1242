// Echo of one kind goes on for many gates. Of all ways to cut a ray into stretches of weather and of other echo, this
// finds the likeliest (Viterbi 1967), so that gates whose own evidence is weak follow those around them.
import { Screen } from "./kinds.ts";

/** In log odds: what a change of kind costs within an echo, and across a gap. */
const CHANGE_COST = 2.5;
const CHANGE_COST_OVER_GAP = 1;
/** An echo is weather unless shown not to be: other echo must earn this to start. */
const START_COST = 1.5;
/** Weak echo is found in some gates only, so shorter gaps do not end a stretch. */
export const GAP_GATES = 4;

const FROM_OTHER_TO_WEATHER = 1;
const FROM_WEATHER_TO_OTHER = 2;

/** Writes each gate's `Screen`. `odds` are against weather, and `dbz` is NaN where there is no echo. */
export function cutIntoStretches(dbz: Float32Array, odds: Float32Array, kinds: Uint8Array): void {
  // How much likelier the best path that ends in other echo is than the best that ends in weather.
  let lead = -START_COST;
  let last = Number.NEGATIVE_INFINITY;
  for (let gate = 0; gate < dbz.length; gate++) {
    kinds[gate] = 0;
    if (Number.isNaN(dbz[gate])) continue;
    const cost = gate - last > GAP_GATES + 1 ? CHANGE_COST_OVER_GAP : CHANGE_COST;
    // Until the way back, `kinds` holds whether a path changed its kind here.
    if (lead > cost) kinds[gate] = FROM_OTHER_TO_WEATHER;
    if (lead < -cost) kinds[gate] = FROM_WEATHER_TO_OTHER;
    lead = Math.min(Math.max(lead, -cost), cost) + odds[gate];
    last = gate;
  }
  let isOther = lead > 0;
  for (let gate = dbz.length - 1; gate >= 0; gate--) {
    if (Number.isNaN(dbz[gate])) continue;
    const change = kinds[gate];
    kinds[gate] = isOther ? Screen.other : Screen.weather;
    if (change !== 0) isOther = change === FROM_OTHER_TO_WEATHER;
  }
}
