// Staggered PRT (Torres et al. 2010, appendix A). Segment III lies past the short PRT's range, so only the long-PRT pulses
// reach it in time. Its other echoes arrive one pulse late, in segment I. Segment II, between them, is clean.

import { GateFlag } from "../data/radial.ts";
import { startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps, unambiguousRangeM } from "../physics/propagation.ts";
import { fromDb } from "../physics/units.ts";
import { pairWeights, type Ratio } from "../waveforms/timing.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { unitPhaseRad } from "./unfold.ts";

export interface OverlayThresholds {
  velocity_db: number;
  width_db: number;
}

/** The gates that the receiver hears after every pulse. */
export function gatesInReach({ dwell, timing }: Workspace): number {
  if (!timing.alternates) return dwell.gates;
  const reachM = unambiguousRangeM(timing.prtSeconds[0]);
  return Math.min(
    Math.max(Math.ceil((reachM - dwell.firstGateM) / dwell.gateSpacingM - 1e-6), 0),
    dwell.shortPulseGates ?? dwell.gates,
    dwell.gates,
  );
}

/** One staggered dwell. */
export class Stagger {
  readonly #work: Workspace;
  readonly #ratio: Ratio;
  /** Gates from a place in segment I to the one that overlays it. */
  readonly #shift: number;
  readonly #firstClean: number;
  readonly #firstFar: number;
  readonly #firstShortPulse: number;
  /** Over the short-PRT pulses, and over the long. */
  readonly #halves: Float32Array[];
  readonly #overlay: Float32Array;

  constructor(work: Workspace, ratio: Ratio) {
    const { dwell, timing } = work;
    const [shortM, longM] = timing.prtSeconds.map(unambiguousRangeM);
    this.#work = work;
    this.#ratio = ratio;
    this.#shift = Math.round(shortM / dwell.gateSpacingM);
    this.#firstClean = timing.alternates ? Math.ceil((longM - shortM - dwell.firstGateM) / dwell.gateSpacingM) : 0;
    this.#firstFar = gatesInReach(work);
    this.#firstShortPulse = timing.spacingSeconds[0] === timing.prtSeconds[0] ? 0 : 1;
    this.#halves = [this.#firstShortPulse, 1 - this.#firstShortPulse].map((first) => {
      const count = Math.ceil((dwell.pulses - first) / 2);
      return work.floats(`half ${first}`, dwell.pulses).map((_, pulse) => (pulse % 2 === first ? 1 / count : 0));
    });
    this.#overlay = work.plane("overlay").fill(0);
    this.#bySegment("total", work.series(0), work.series(0), work.planes.totalH);
  }

  get nyquistMps(): number {
    return this.#ratio.short * nyquistMps(this.#work.wavelengthM, this.#work.timing.prtSeconds[0]);
  }

  /** The power in a gate's long-PRT pulses that is not its own. */
  readonly overlaid = (gate: number): number => this.#overlay[gate];

  /** Finds the covariances of every gate. With `removesMean`, clutter that is still in segment I is kept out of III. */
  measure(removesMean: (gate: number) => boolean): void {
    const work = this.#work;
    const { planes, timing, dwell } = work;
    const h = work.series(0);
    this.#fetchFarEchoes(h, removesMean);
    const [short, long] = this.#bySegment("H", h, h, planes.powerH);
    if (dwell.channels === 2) {
      this.#bySegment("V", work.series(1), work.series(1), planes.powerV);
      this.#bySegment("HV", h, work.series(1), planes.crossRe, planes.crossIm);
    }
    const [shortPairs, longPairs] = timing.prtSeconds.map((prt) => pairWeights(timing, prt));
    work.kernels.products(h, h, dwell.pulses, dwell.gates, 1, shortPairs, planes.lag1Re, planes.lag1Im);
    work.kernels.products(h, h, dwell.pulses, dwell.gates, 1, longPairs, planes.lag2Re, planes.lag2Im);

    for (let gate = 0; gate < Math.min(this.#firstClean, this.#firstFar); gate++) {
      if (gate + this.#shift < dwell.gates) {
        this.#overlay[gate] = Math.max(long[gate + this.#shift] - work.noiseH, 0);
      } else {
        // Unsampled, it shows only as an excess in every second pulse. Three deviations of that are not counted.
        const excess = long[gate] - short[gate] * (1 + 6 / Math.sqrt(dwell.pulses));
        this.#overlay[gate] = excess > 0 ? long[gate] - short[gate] : 0;
      }
    }
  }

  /** Unfolds the velocities, and censors what is overlaid. */
  finish(thresholds: OverlayThresholds): void {
    const work = this.#work;
    const { lag1Re, lag1Im, lag2Re, lag2Im, powerH } = work.planes;
    const velocities = work.velocities();
    const mpsPerRad = -this.nyquistMps / Math.PI;
    const [forVelocity, forWidth] = [fromDb(thresholds.velocity_db), fromDb(thresholds.width_db)];
    for (let gate = 0; gate < work.dwell.gates; gate++) {
      const signal = powerH[gate] - work.noiseH;
      if (!(signal > 0)) continue;
      const rad = unitPhaseRad(
        Math.atan2(lag1Im[gate], lag1Re[gate]),
        Math.atan2(lag2Im[gate], lag2Re[gate]),
        this.#ratio,
      );
      velocities[gate] = mpsPerRad * rad;
      const near = gate - this.#shift;
      const isFar = gate >= this.#firstFar;
      // A far gate with no partner is one whose other echoes came while the transmitter fired.
      const other = !isFar ? this.#overlay[gate] : near >= 0 ? powerH[near] - work.noiseH : Number.POSITIVE_INFINITY;
      if (other < work.noiseH || signal > forWidth * other) continue;
      // A clutter filter spreads a little of the overlay into the clean pulses.
      const isSpoilt = work.notched[gate] * other > signal;
      const level = isSpoilt ? Hidden.all : signal > forVelocity * other ? Hidden.width : Hidden.doppler;
      work.hide(gate, level, GateFlag.overlaid);
    }
  }

  /** A product at lag 0, from the pulses that are clean in each segment. Returns its real part over each half. */
  #bySegment(name: string, first: Float32Array, second: Float32Array, outRe: Float32Array, outIm?: Float32Array) {
    const [short, long] = this.#halves.map((weights, half) =>
      this.#work.lagProduct(`${name} ${half}`, first, second, 0, weights),
    );
    for (let gate = 0; gate < this.#work.dwell.gates; gate++) {
      const longShare = gate >= this.#firstFar ? 1 : gate < this.#firstClean ? 0 : 0.5;
      outRe[gate] = (1 - longShare) * short.re[gate] + longShare * long.re[gate];
      if (outIm) outIm[gate] = (1 - longShare) * short.im[gate] + longShare * long.im[gate];
    }
    return [short.re, long.re];
  }

  /** Moves the short-PRT pulses' far echoes from where they were heard to where they belong, and coheres them. */
  #fetchFarEchoes(h: Float32Array, removesMean: (gate: number) => boolean): void {
    const { pulses, gates, phaseRad } = this.#work.dwell;
    if (this.#firstFar === gates) return;
    const turnsRad = phaseRad.map((rad, pulse) => phaseRad[pulse + 1] - rad);
    const [cos, sin] = [turnsRad.map(Math.cos), turnsRad.map(Math.sin)];
    for (let gate = this.#firstFar; gate < gates; gate++) {
      const near = gate - this.#shift;
      const [from, to] = [startOf(pulses, near) + TO_NEXT, startOf(pulses, gate)];
      let meanRe = 0;
      let meanIm = 0;
      for (let pulse = this.#firstShortPulse; near >= 0 && pulse < pulses - 1 && removesMean(near); pulse += 2) {
        meanRe += h[from + pulse * TO_NEXT] / ((pulses - this.#firstShortPulse) >> 1);
        meanIm += h[from + pulse * TO_NEXT + TO_IM] / ((pulses - this.#firstShortPulse) >> 1);
      }
      for (let pulse = this.#firstShortPulse; pulse < pulses; pulse += 2) {
        const isHeard = near >= 0 && pulse < pulses - 1;
        const re = isHeard ? h[from + pulse * TO_NEXT] - meanRe : 0;
        const im = isHeard ? h[from + pulse * TO_NEXT + TO_IM] - meanIm : 0;
        h[to + pulse * TO_NEXT] = isHeard ? re * cos[pulse] - im * sin[pulse] : 0;
        h[to + pulse * TO_NEXT + TO_IM] = isHeard ? re * sin[pulse] + im * cos[pulse] : 0;
      }
    }
  }
}
