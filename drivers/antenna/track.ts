import { type Pointing, turnDeg, wrapDeg } from "../../dsp/physics/angles.ts";

const READINGS = 4096;

interface Reading extends Pointing {
  seconds: number;
}

/** The recent readings of an antenna, with azimuth followed through north. */
export class Track {
  /** Readings further apart than this say nothing of the time between them. */
  readonly longestGapSeconds: number;
  readonly #readings: Reading[] = [];

  constructor(longestGapSeconds: number) {
    this.longestGapSeconds = longestGapSeconds;
  }

  /** Its azimuth counts whole turns too. */
  get latest(): Reading | undefined {
    return this.#readings.at(-1);
  }

  add(seconds: number, { azimuthDeg, elevationDeg }: Pointing): void {
    const fromDeg = this.latest?.azimuthDeg ?? azimuthDeg;
    this.#readings.push({ seconds, azimuthDeg: fromDeg + turnDeg(fromDeg, azimuthDeg), elevationDeg });
    if (this.#readings.length === 2 * READINGS) this.#readings.splice(0, READINGS);
  }

  /** Interpolated between the readings on either side. Undefined where there are none: it never extrapolates. */
  at(seconds: number): Pointing | undefined {
    const index = this.#readings.findLastIndex((reading) => reading.seconds < seconds);
    const [before, after] = [this.#readings[index], this.#readings[index + 1]];
    if (!before || !after || after.seconds - before.seconds > this.longestGapSeconds) return undefined;
    const share = (seconds - before.seconds) / (after.seconds - before.seconds);
    const between = (axis: keyof Pointing) => before[axis] + share * (after[axis] - before[axis]);
    return { azimuthDeg: wrapDeg(between("azimuthDeg")), elevationDeg: between("elevationDeg") };
  }
}
