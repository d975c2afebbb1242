// A beam's spectra, averaged over a period. An echo shows there that is too faint for any one dwell, or too near to clutter.
// The bins of birds and of bright rain are left out, since one dwell of them would outweigh all the rest.
import { hildebrandSekhon } from "./cleaning.ts";
import { byGate, describe, type Echo, type Findings, unpack } from "./echoes.ts";
import { isBirdlike, LEAST_RAIN_WIDTH_MPS } from "./evidence.ts";
import { around } from "./matched-filter.ts";
import { findPeaks } from "./peaks.ts";

/** A fainter echo cannot spoil the average, and might be the one that it is to find. */
const STRONG = 6;
/** A strong peak's skirts go on under the noise of one dwell for about this many bins. */
const SKIRT_BINS = 3;
/** Noise often passes this. Such a peak makes a wind only if the other beams agree. */
const LEAST_SIGNIFICANCE = 2.8;
/** A receiver's passband is not so flat that more values than this would show a fainter echo. */
const MOST_INDEPENDENT = 400;
/** A peak needs this share of the dwells in each bin within its width. */
const LEAST_SEEN_SHARE = 0.5;

const isPassing = (echo: Echo, others: Echo[]): boolean =>
  echo.significance >= STRONG && (isBirdlike(echo, others) || echo.widthMps >= LEAST_RAIN_WIDTH_MPS);

export class SpectrumAverage {
  readonly #sums: Float32Array;
  readonly #counts: Float32Array;
  readonly #gates: number;
  #latest: Findings;
  #dwells = 0;

  constructor(findings: Findings) {
    this.#latest = findings;
    this.#gates = findings.noiseDbz.length;
    this.#sums = new Float32Array(this.#gates * findings.points);
    this.#counts = new Float32Array(this.#sums.length);
  }

  add(spectra: Float32Array[], findings: Findings): void {
    const { points, binMps, floor } = findings;
    const isLeftOut = new Uint8Array(this.#sums.length);
    for (const echoes of byGate(unpack(findings.echoes), this.#gates))
      for (const echo of echoes.filter((own) => isPassing(own, echoes))) {
        const [from, to] = [echo.fromMps, echo.toMps].map((mps) => Math.round(points / 2 + mps / binMps));
        for (let bin = from - SKIRT_BINS; bin <= to + SKIRT_BINS; bin++)
          isLeftOut[echo.gate * points + around(bin, points)] = 1;
      }
    for (const [gate, spectrum] of spectra.entries())
      for (let bin = 0, at = gate * points; bin < points; bin++, at++) {
        if (isLeftOut[at] || Number.isNaN(spectrum[bin])) continue;
        // A bin under a carrier is noisier, and counts for less.
        this.#sums[at] += (spectrum[bin] - 1) / floor[bin];
        this.#counts[at] += 1 / floor[bin] ** 2;
      }
    this.#latest = findings;
    this.#dwells++;
  }

  /** One dwell has no more to show than it showed by itself. */
  echoesAt(gate: number, fitsGaussians: boolean): Echo[] {
    if (this.#dwells < 2) return [];
    const { points, binMps, noiseDbz } = this.#latest;
    const counts = this.#counts.subarray(gate * points, (gate + 1) * points);
    const means = counts.map((count, bin) => 1 + this.#sums[gate * points + bin] / count);
    const isSeen = (bin: number) => counts[around(bin, points)] >= LEAST_SEEN_SHARE * this.#dwells;
    const independent = Math.min(this.#dwells * this.#latest.independent, MOST_INDEPENDENT);
    const noise = hildebrandSekhon(
      means.filter((_, bin) => isSeen(bin)),
      independent,
    );
    if (!(noise > 0)) return [];
    const spectrum = {
      excess: means.map((mean) => mean / noise - 1 || 0),
      scatter: counts.map((count) => Math.sqrt(this.#dwells / count)),
      independent,
    };
    return findPeaks(spectrum, { binMps, leastSignificance: LEAST_SIGNIFICANCE, fitsGaussians })
      .filter(({ centre, width }) => [-1, 0, 1].every((side) => isSeen(Math.round(centre + side * width))))
      .map((peak) => ({ ...describe(peak, this.#latest, noiseDbz[gate]), gate, unevenness: 0, removedWidthMps: 0 }));
  }
}
