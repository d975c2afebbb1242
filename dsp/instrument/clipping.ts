// An ADC with fewer bits than its samples' format clips below the stated full scale. Its rail shows as a pile of samples
// at exactly the dwell's largest |I| or |Q|, where any echo that is not clipped has a thinning tail.
import { CLIP_SHARE_OF_FULL_SCALE } from "../data/dwell.ts";
import type { Mending } from "./mending.ts";

/** No tail ends in so many equal samples. */
const LEAST_PILE = 5;
/** The pile must outnumber the samples within this share of it. A Gaussian that is clipped within 8 deviations does. */
const NEAR_SHARE = 1 / 32;
/** The two rails differ by one code, which is under 1% with 8 bits or more. */
const RAILS_SHARE = 1 - CLIP_SHARE_OF_FULL_SCALE;
/** A rail is at least so many codes from 0. Noise of a few codes has piles too. */
const LEAST_CODES = 50;
/** While one of I and Q is at the rail, the other ranges over at least this share of it. That of a steady target does not. */
const LEAST_SWING_SHARE = 0.1;

/** Finds the rail, and remembers it until a sample lies beyond it. */
export class Rail {
  /** In sample units. */
  #level: number | undefined;

  /** Lowers the dwell's clip level to the rail, and returns the rail; undefined if none is known. */
  find(mending: Mending): number | undefined {
    const { dwell, peaks } = mending;
    let top = 0;
    for (let gate = 0; gate < dwell.gates; gate++)
      if (peaks[gate] > top && Number.isFinite(peaks[gate])) top = peaks[gate];
    if (this.#level !== undefined && top > this.#level * (1 + RAILS_SHARE)) this.#level = undefined;
    if (this.#level === undefined && top > 0 && top < dwell.clipLevel && isPiledAt(mending, top)) this.#level = top;
    const clipLevel = CLIP_SHARE_OF_FULL_SCALE * (this.#level ?? Number.POSITIVE_INFINITY);
    if (!(clipLevel < dwell.clipLevel)) return undefined;
    mending.dwell = { ...dwell, clipLevel };
    return this.#level;
  }
}

/** Calls `visit` with each I or Q of the gates that come near `top`, and the Q or I that goes with it. */
function visitLoudGates({ dwell, peaks }: Mending, top: number, visit: (part: number, other: number) => void): void {
  const { samples, pulses, channels, gates } = dwell;
  for (let gate = 0; gate < gates; gate++) {
    if (!(peaks[gate] >= top * (1 - NEAR_SHARE) && peaks[gate] <= top)) continue;
    for (let row = 0, at = 2 * gate; row < pulses * channels; row++, at += 2 * gates) {
      visit(samples[at], samples[at + 1]);
      visit(samples[at + 1], samples[at]);
    }
  }
}

function isPiledAt(mending: Mending, top: number): boolean {
  let [highest, lowest, finest] = [0, 0, top];
  visitLoudGates(mending, top, (part, other) => {
    highest = Math.max(highest, part);
    lowest = Math.min(lowest, part);
    // Both are whole codes, so a code is no larger than their difference.
    finest = Math.min(finest, Math.abs(Math.abs(part) - Math.abs(other)) || top);
  });
  let [pile, near, leastOther, mostOther] = [0, 0, top, 0];
  visitLoudGates(mending, top, (part, other) => {
    if ((part === highest || part === lowest) && Math.abs(part) >= top * (1 - RAILS_SHARE)) {
      pile++;
      leastOther = Math.min(leastOther, Math.abs(other));
      mostOther = Math.max(mostOther, Math.abs(other));
    } else if (Math.abs(part) >= top * (1 - NEAR_SHARE)) near++;
  });
  const swings = mostOther - leastOther > LEAST_SWING_SHARE * top;
  return pile >= Math.max(LEAST_PILE, near) && swings && top >= LEAST_CODES * finest;
}
