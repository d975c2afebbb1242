// What a filter leaves of the ground must not pass for weather. The transmitter's noise and other radars' pulses leave
// a white floor, and ground that is wider than the notch leaves its skirts. The study "Ground in its context" holds the constants.
import { GateFlag } from "../data/radial.ts";
import { falseAlarmSqi } from "../moments/detection.ts";
import { ints } from "../scratch.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { phaseEvenness } from "./evenness.ts";

/** A white floor up to 20 dB under the ground may be the transmitter's: that is 5.7° of phase noise, as of a poor magnetron. */
const MOST_FLOOR_SHARE = 0.01;
/** A floor seems coherent in this share of gates, which the test for loneliness then finds. */
const CHANCE_OF_COHERENCE = 0.01;
/** Where the filter has left more than this share, it did not take a stronger echo than it left. */
const MOST_SKIRT_SHARE = 0.5;
/** An echo of half the noise can be found by its coherence. */
const LEAST_LEFT_OVER_NOISE = 1.5;
/** Weather goes on along the ray: of the gates this near, at least this share hold some. */
const REACH_GATES = 4;
const LEAST_COMPANY = 0.4;

const Left = { nothing: 0, echo: 1, floor: 2 } as const;

const own = { left: ints() };

/** Censors the filtered gates whose echo is the ground's. */
export function hideGroundResidue(work: Workspace): void {
  const { dwell, planes, timing, noiseH, notched } = work;
  const { totalH, powerH, lag1Re, lag1Im } = planes;
  const { gates } = dwell;
  if (!notched.some((share) => share > 0)) return;
  const leastSqi = falseAlarmSqi((dwell.pulses - 1) / timing.prtSeconds.length, CHANCE_OF_COHERENCE);
  const left = own.left.plane(work);
  for (let gate = 0; gate < gates; gate++) {
    const power = powerH[gate];
    const isWhite = lag1Re[gate] ** 2 + lag1Im[gate] ** 2 < (leastSqi * power) ** 2;
    if (!(power > LEAST_LEFT_OVER_NOISE * noiseH) || work.hidden?.[gate]) left[gate] = Left.nothing;
    else left[gate] = notched[gate] > 0 && isWhite && power < MOST_FLOOR_SHARE * totalH[gate] ? Left.floor : Left.echo;
  }
  const evenness = dwell.channels === 2 ? phaseEvenness(work) : undefined;
  for (let gate = 0; gate < gates; gate++) {
    if (left[gate] === Left.nothing || notched[gate] === 0 || powerH[gate] > MOST_SKIRT_SHARE * totalH[gate]) continue;
    const [first, last] = [Math.max(gate - REACH_GATES, 0), Math.min(gate + REACH_GATES, gates - 1)];
    let company = 0;
    for (let near = first; near <= last; near++) company += Number(near !== gate && left[near] === Left.echo);
    const isLonely = company < LEAST_COMPANY * (last - first);
    if (left[gate] === Left.floor || isLonely || (evenness && evenness(gate) < 0))
      work.hide(gate, Hidden.all, GateFlag.clutter);
  }
}
