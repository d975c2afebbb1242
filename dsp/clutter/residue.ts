// What a filter leaves of the ground must not pass for weather. The transmitter's noise and other radars' pulses leave
// a white floor, and ground that is wider than the notch leaves its skirts, which have no mean velocity. The study
// "Ground in its context" holds the constants.
import { GateFlag } from "../data/radial.ts";
import { falseAlarmSqi } from "../moments/detection.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { ints } from "../scratch.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { type Evenness, phaseEvenness } from "./evenness.ts";

/** Up to 20 dB under the ground, a floor may be the transmitter's: that is 5.7° of phase noise, as of a poor magnetron. */
const MOST_FLOOR_SHARE = 0.01;
/** A floor seems coherent in this share of gates, which the test for company then finds. */
const CHANCE_OF_COHERENCE = 0.01;
/** Where the filter has left more than this share, what it took was the weaker echo. */
const MOST_SKIRT_SHARE = 0.5;
/** Skirts lie on both sides of the notch, so their mean velocity is within it. */
const MOST_SKIRT_MPS = 3;
const LEAST_SKIRT_CORRELATION = 0.6;
/** An echo of half the noise can be found by its coherence. */
const LEAST_LEFT_OVER_NOISE = 1.5;
/** Weather goes on along the ray: of the gates this near, at least this share hold an echo of a tenth of its power. */
const COMPANY_REACH_GATES = 4;
const LEAST_COMPANY = 0.4;
const COMPANY_POWER_SHARE = 0.1;
/** Weather owes nothing to the ground under it. Over this many steps from gate to gate, chance seldom correlates the two so well. */
const FOLLOWING_REACH_GATES = 10;
const LEAST_FOLLOWING_STEPS = 8;
const FOLLOWING_CORRELATION = 0.7;

const Left = { nothing: 0, floor: 1, echo: 2 } as const;

const own = { left: ints() };

/** Censors the filtered gates whose echo is the ground's. */
export function hideGroundResidue(work: Workspace): void {
  const { dwell, planes, timing, noiseH, notched } = work;
  const { totalH, powerH, lag1Re, lag1Im } = planes;
  if (!notched.some((share) => share > 0)) return;
  const leastSqi = falseAlarmSqi((dwell.pulses - 1) / timing.prtSeconds.length, CHANCE_OF_COHERENCE);
  const left = own.left.plane(work);
  for (let gate = 0; gate < dwell.gates; gate++) {
    const power = powerH[gate];
    const isWhite = lag1Re[gate] ** 2 + lag1Im[gate] ** 2 < (leastSqi * power) ** 2;
    if (!(power > LEAST_LEFT_OVER_NOISE * noiseH) || work.hidden?.[gate]) left[gate] = Left.nothing;
    else left[gate] = notched[gate] > 0 && isWhite && power < MOST_FLOOR_SHARE * totalH[gate] ? Left.floor : Left.echo;
  }
  const skirtCosine = Math.cos(
    Math.PI * Math.min(MOST_SKIRT_MPS / nyquistMps(work.wavelengthM, timing.prtSeconds[0]), 0.5),
  );
  let evenness: Evenness | undefined;
  const isResidue = (gate: number) => {
    if (left[gate] === Left.floor) return true;
    const size = Math.sqrt(lag1Re[gate] ** 2 + lag1Im[gate] ** 2);
    const maySkirt = lag1Re[gate] > skirtCosine * size && size > LEAST_SKIRT_CORRELATION * (powerH[gate] - noiseH);
    // Any other echo that is this strong, such as a car's or a turbine's, is its own, and is left to the screening.
    if (!maySkirt && powerH[gate] > MOST_FLOOR_SHARE * totalH[gate]) return false;
    if (!hasCompany(work, left, gate)) return true;
    if (dwell.channels === 1) return maySkirt && followsGround(work, gate);
    evenness ??= phaseEvenness(work);
    return evenness[gate] < 0;
  };
  for (let gate = 0; gate < dwell.gates; gate++) {
    const wasFiltered = notched[gate] > 0 && powerH[gate] < MOST_SKIRT_SHARE * totalH[gate];
    if (wasFiltered && left[gate] !== Left.nothing && isResidue(gate)) work.hide(gate, Hidden.all, GateFlag.clutter);
  }
}

function hasCompany({ planes: { powerH }, dwell }: Workspace, left: Int32Array, gate: number): boolean {
  const first = Math.max(gate - COMPANY_REACH_GATES, 0);
  const last = Math.min(gate + COMPANY_REACH_GATES, dwell.gates - 1);
  const least = COMPANY_POWER_SHARE * powerH[gate];
  let company = 0;
  for (let near = first; near <= last; near++)
    if (near !== gate && left[near] === Left.echo && powerH[near] > least) company++;
  return company >= LEAST_COMPANY * (last - first);
}

/** Whether what is left rises and falls along the ray with what was taken. */
function followsGround({ planes: { powerH, totalH }, notched, dwell }: Workspace, gate: number): boolean {
  let steps = 0;
  let product = 0;
  let leftSquares = 0;
  let takenSquares = 0;
  const last = Math.min(gate + FOLLOWING_REACH_GATES, dwell.gates - 1);
  for (let near = Math.max(gate - FOLLOWING_REACH_GATES, 0); near < last; near++) {
    const leftStep = Math.log(powerH[near + 1] / powerH[near]);
    const takenStep = Math.log((totalH[near + 1] - powerH[near + 1]) / (totalH[near] - powerH[near]));
    if (notched[near] === 0 || notched[near + 1] === 0 || !Number.isFinite(leftStep + takenStep)) continue;
    steps++;
    product += leftStep * takenStep;
    leftSquares += leftStep * leftStep;
    takenSquares += takenStep * takenStep;
  }
  return steps >= LEAST_FOLLOWING_STEPS && product > FOLLOWING_CORRELATION * Math.sqrt(leftSquares * takenSquares);
}
