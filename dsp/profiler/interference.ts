// Another transmitter's carrier enters the receiver whatever the range and the beam. Its spectrum, of any width and
// drift, is what the gates share, and it is taken as their floor.
import { type Pointing, SAME_BEAM_DEG, separationDeg } from "../physics/angles.ts";
import { around, type Excess } from "./matched-filter.ts";

/** With fewer, a layer of air could fill the quietest quarter of the gates. */
const LEAST_GATES = 8;
/** What the gates share is the power that this share of them is under. */
const QUIET_SHARE = 0.25;
/** That share of a Gaussian lies this many deviations under its mean. */
const QUIET_DEVIATIONS = 0.674;
/** A line is where the shared power stands this many of a bin's deviations over the noise. */
const LINE_DEVIATIONS = 1;
/** The statistic has a long tail, so independent gates need this wide a margin. */
const LEAST_COHERENCE_DEVIATIONS = 6;
/** An echo fades with the square of its range. A line is flat if the quietest gates have its power within this factor. */
const FLAT_FACTOR = 1.6;
const LOWEST_RANK = 0.05;
/** The share of the gates that must. It is less for a narrow line, which is no rain and may have the air on it in most gates. */
const [FLAT_SHARE, NARROW_FLAT_SHARE] = [0.6, 0.3];
/** A narrow line's power over its height is under this, and its ends are under this share of its height. */
const MOST_NARROW_MPS = 2;
const END_SHARE = 0.3;
/** From one dwell to the next, a carrier drifts less than this, and its power changes by less than this factor. */
const DRIFT_MPS = 0.5;
const SAME_POWER_FACTOR = 2;
/** An echo this far from a line and from zero is another's, and moves. */
const MOVING_MPS = 0.8;
/** Still air, or snow, is also alike in every beam. It lies within this of zero. */
const STILL_MPS = 1.5;
/** One turn of five beams. */
const REMEMBERED_DWELLS = 5;
/** A carrier this many times the noise scatters so much that its leftovers could pass for peaks. */
const STRONG_FLOOR = 3;
/** Under such a carrier, a bin keeps only what stands this many deviations over it. */
const KEPT_DEVIATIONS = 2.5;

/** A peak of the shared spectrum. Its bins may lie past the spectrum's ends. */
interface Line {
  from: number;
  to: number;
  mps: number;
  power: number;
  height: number;
  isFlat: boolean;
}

const rankOf = (values: Float32Array, share: number): number => values.toSorted()[Math.floor(share * values.length)];

function linesOf(spectra: Excess[], shared: Float32Array, deviation: number, binMps: number): Line[] {
  const points = shared.length;
  const at = (bin: number) => shared[around(bin, points)];
  const lines: Line[] = [];
  const taken = new Set<number>();
  for (const top of [...shared.keys()]
    .filter((bin) => shared[bin] > LINE_DEVIATIONS * deviation)
    .sort((a, b) => at(b) - at(a))) {
    if (taken.has(top)) continue;
    // A line reaches for as long as it falls, or does not rise by more than chance.
    const [from, to] = [-1, 1].map((side) => {
      let [bin, least] = [top, at(top)];
      while (Math.abs(bin - top) < points / 4 && !taken.has(around(bin + side, points))) {
        if (!(at(bin + side) > 0 && at(bin + side) < least + deviation * (1 + least))) break;
        bin += side;
        least = Math.min(least, at(bin));
      }
      return bin;
    });
    const bins = Array.from({ length: to - from + 1 }, (_, place) => around(from + place, points));
    for (const bin of bins) taken.add(bin);
    const powers = Float32Array.from(spectra, ({ excess }) => bins.reduce((sum, bin) => sum + excess[bin], 0));
    const power = bins.reduce((sum, bin) => sum + shared[bin], 0);
    const centre = bins.reduce((sum, bin, place) => sum + shared[bin] * (from + place), 0) / power;
    const isNarrow =
      (power / shared[top]) * binMps <= MOST_NARROW_MPS && Math.max(at(from), at(to)) < END_SHARE * shared[top];
    const isFlat =
      rankOf(powers, isNarrow ? NARROW_FLAT_SHARE : FLAT_SHARE) < FLAT_FACTOR * rankOf(powers, LOWEST_RANK);
    lines.push({
      from,
      to,
      mps: (centre - points / 2) * binMps,
      power,
      height: shared[top],
      isFlat,
    });
  }
  return lines;
}

/** Whether several gates have their strongest bin away from both a line and zero: an echo that moves. */
function hasMovingEcho(spectra: Excess[], line: Line, binMps: number): boolean {
  const moving = spectra.filter(({ excess }) => {
    const mps = (excess.indexOf(Math.max(...excess)) - excess.length / 2) * binMps;
    return (
      Math.min(Math.abs(mps), Math.abs(mps - line.mps)) > MOVING_MPS && Math.max(...excess) > 2 * (1 + line.height)
    );
  });
  return moving.length >= QUIET_SHARE * LEAST_GATES;
}

const isNear = (a: Line, b: Line, dwells: number): boolean => Math.abs(a.mps - b.mps) <= DRIFT_MPS * Math.sqrt(dwells);

export class CarrierFilter {
  /** The newest first. */
  #before: { beam: Pointing; lines: Line[]; carriers: Line[] }[] = [];

  forget(): void {
    this.#before = [];
  }

  /** Takes carriers out of the spectra, and returns each bin's floor. `coherence` is by bin, in deviations of chance. */
  filter(spectra: Excess[], beam: Pointing, coherence: Float32Array, averaged: number, binMps: number): Float32Array {
    const floors = coherence.map(() => 1);
    if (spectra.length < LEAST_GATES) return floors;
    const [points, deviation] = [coherence.length, 1 / Math.sqrt(averaged)];
    const shared = coherence.map((_, bin) =>
      rankOf(
        Float32Array.from(spectra, ({ excess }) => excess[bin]),
        QUIET_SHARE,
      ),
    );
    const lines = linesOf(spectra, shared, deviation, binMps);
    const carriers = lines.filter(
      (line) =>
        coherence[around(Math.round(points / 2 + line.mps / binMps), points)] > LEAST_COHERENCE_DEVIATIONS ||
        this.#isKnown(line) ||
        (line.isFlat &&
          this.#isInEveryBeam(line, beam) &&
          (Math.abs(line.mps) > STILL_MPS || hasMovingEcho(spectra, line, binMps))),
    );
    this.#before = [{ beam, lines, carriers: carriers.filter(({ isFlat }) => isFlat) }, ...this.#before].slice(
      0,
      REMEMBERED_DWELLS,
    );
    for (const { from, to } of carriers)
      for (let place = from; place <= to; place++) {
        const bin = around(place, points);
        const floor = (1 + shared[bin]) / (1 - QUIET_DEVIATIONS * Math.min(deviation, 0.5));
        floors[bin] = floor;
        for (const { excess, scatter } of spectra) {
          const left = 1 + excess[bin] - floor;
          excess[bin] = floor < STRONG_FLOOR || left > KEPT_DEVIATIONS * deviation * floor ? left : left / floor;
          scatter[bin] = Math.max(scatter[bin], floor);
        }
      }
    return floors;
  }

  /** A carrier is followed across the air's echo and across zero, where it could not have been found. */
  #isKnown(line: Line): boolean {
    const isSame = (carrier: Line, age: number) =>
      isNear(line, carrier, age + 1) && Math.abs(Math.log(line.power / carrier.power)) < Math.log(SAME_POWER_FACTOR);
    return this.#before.some(({ carriers }, age) => carriers.some((carrier) => isSame(carrier, age)));
  }

  /** No wind gives three beams the same velocity. In the vertical beam, no wind shows at all. */
  #isInEveryBeam(line: Line, beam: Pointing): boolean {
    const isVertical = (own: Pointing) => Math.abs(own.elevationDeg - 90) < SAME_BEAM_DEG;
    const others = [...this.#before.entries()]
      .filter(([, other]) => separationDeg(other.beam, beam) > SAME_BEAM_DEG)
      .slice(0, 2);
    if (others.length < 2) return isVertical(beam) && Math.abs(line.mps) > STILL_MPS;
    return others.every(([age, { lines }]) => lines.some((other) => isNear(line, other, age + 1)));
  }
}
