import { wrapPhaseDeg } from "../physics/angles.ts";

const KEPT = 120;
const LEAST = 12;
/** The radar's own phase may vary by this much with azimuth and with noise. */
const USUAL_DEG = 12;

/** The phase that radials start from, learnt from the latest that met rain. */
export class SystemPhase {
  readonly #startsDeg: number[] = [];
  #radials = 0;
  #usualDeg = Number.NaN;

  /** A radial's own start, unless that is well over the usual one: then rain before it was not seen, and has added phase. */
  originDeg(startDeg: number): number {
    this.#startsDeg[this.#radials++ % KEPT] = startDeg;
    if (this.#radials % LEAST === 0) {
      const { medianDeg, agreeingShare } = usualOf(this.#startsDeg);
      this.#usualDeg = agreeingShare >= 2 / 3 ? medianDeg : Number.NaN;
    }
    const overDeg = wrapPhaseDeg(startDeg - this.#usualDeg);
    return overDeg > USUAL_DEG && overDeg < 90 ? startDeg - overDeg : startDeg;
  }
}

/** The median of phases, taken around their circular mean, and the share of them that lie near it. */
export function usualOf(phasesDeg: readonly number[]): { medianDeg: number; agreeingShare: number } {
  const [re, im] = [Math.cos, Math.sin].map((part) =>
    phasesDeg.reduce((sum, deg) => sum + part((deg * Math.PI) / 180), 0),
  );
  const meanDeg = (Math.atan2(im, re) * 180) / Math.PI;
  const offsets = phasesDeg.map((deg) => wrapPhaseDeg(deg - meanDeg)).sort((a, b) => a - b);
  const middle = offsets[offsets.length >> 1];
  const agreeing = offsets.filter((offset) => Math.abs(offset - middle) <= USUAL_DEG);
  return { medianDeg: wrapPhaseDeg(meanDeg + middle), agreeingShare: agreeing.length / offsets.length };
}
