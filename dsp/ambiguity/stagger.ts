// Staggered PRT (Torres et al. 2010, appendix A). Segment III lies past the short PRT's range, so only the long-PRT pulses
// reach it in time. Its other echoes arrive one pulse late, in segment I. Segment II, between them, is clean.

import { GateFlag } from "../data/radial.ts";
import { startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps, unambiguousRangeM } from "../physics/propagation.ts";
import { fromDb } from "../physics/units.ts";
import { complexes, floats } from "../scratch.ts";
import { pairWeights, type Ratio } from "../waveforms/timing.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { phaseOf, unitPhaseRad } from "./unfold.ts";

/** A projection moves this share of an overlay into the clean pulses, for each share of the spectrum that it takes. */
const MEAN_LEAK = 0.5;
/**
 * A narrow overlay that folds into the notch leaks far more, up to a quarter of its power. So a filtered gate must
 * stand this many times over the mean leak, and over twice that quarter.
 */
const LEAK_MARGIN = 7;
const LEAST_SHARE_OF_OVERLAY = 0.5;
/** SACHI takes its power from all the pulses less the overlay's, which scatters more. */
const LEAST_SACHI_SHARE_OF_OVERLAY = 1;

/** Each pair is of the short-PRT pulses, and of the long. */
const own = {
  overlays: floats(),
  halfWeights: [floats(), floats()],
  halfPowersH: [floats(), floats()],
  halfPowersFiltered: [floats(), floats()],
  halfPowersV: [floats(), floats()],
  halfCrosses: [complexes(), complexes()],
};

interface OverlayThresholds {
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
  #leastShareOfOverlay = LEAST_SHARE_OF_OVERLAY;

  constructor(work: Workspace, ratio: Ratio) {
    const { dwell, timing } = work;
    const [shortM, longM] = timing.prtSeconds.map(unambiguousRangeM);
    this.#work = work;
    this.#ratio = ratio;
    this.#shift = Math.round(shortM / dwell.gateSpacingM);
    this.#firstClean = timing.alternates ? Math.ceil((longM - shortM - dwell.firstGateM) / dwell.gateSpacingM) : 0;
    this.#firstFar = gatesInReach(work);
    this.#firstShortPulse = timing.spacingSeconds[0] === timing.prtSeconds[0] ? 0 : 1;
    this.#halves = [this.#firstShortPulse, 1 - this.#firstShortPulse].map((first, half) => {
      const count = Math.ceil((dwell.pulses - first) / 2);
      const weights = own.halfWeights[half].take(work, dwell.pulses).fill(0);
      for (let pulse = first; pulse < dwell.pulses; pulse += 2) weights[pulse] = 1 / count;
      return weights;
    });
    this.#overlay = own.overlays.plane(work).fill(0);
    this.#bySegment(this.#halfPowers(work.series(0), own.halfPowersH), work.planes.totalH);
  }

  get nyquistMps(): number {
    return this.#ratio.short * nyquistMps(this.#work.wavelengthM, this.#work.timing.prtSeconds[0]);
  }

  /** The power in a gate's long-PRT pulses that is not its own. */
  readonly overlaid = (gate: number): number => this.#overlay[gate];

  setOverlaid(gate: number, power: number): void {
    this.#overlay[gate] = power;
  }

  /** Whether any gate lies in segment I. */
  get hasOverlays(): boolean {
    return this.#firstClean > 0;
  }

  /** The gate in which a gate's echoes of the short-PRT pulses arrive. */
  heardAt(gate: number): number {
    return gate >= this.#firstFar && gate >= this.#shift ? gate - this.#shift : gate;
  }

  /** Finds the covariances of every gate. `filtered` is H without its clutter, which SACHI leaves in the series. */
  measure(filtered?: Float32Array): void {
    const work = this.#work;
    const { planes, timing, dwell } = work;
    const h = work.series(0);
    if (filtered) this.#leastShareOfOverlay = LEAST_SACHI_SHARE_OF_OVERLAY;
    this.#fetchFarEchoes(filtered ?? h, h);
    const halvesH = this.#halfPowers(h, own.halfPowersH);
    this.#bySegment(halvesH, planes.powerH);
    const [short, long] = filtered ? this.#halfPowers(filtered, own.halfPowersFiltered) : halvesH;
    if (dwell.channels === 2) {
      const v = work.series(1);
      const [shortCross, longCross] = this.#halves.map((weights, half) =>
        work.lagProduct(h, v, 0, own.halfCrosses[half].plane(work), weights),
      );
      this.#bySegment(this.#halfPowers(v, own.halfPowersV), planes.powerV);
      this.#bySegment([shortCross.re, longCross.re], planes.crossRe);
      this.#bySegment([shortCross.im, longCross.im], planes.crossIm);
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

  /** Takes off what a projection has, on average, spread from the overlay into the clean pulses. */
  subtractLeak(): void {
    const work = this.#work;
    const { powerH, powerV } = work.planes;
    for (let gate = 0; gate < Math.min(this.#firstClean, this.#firstFar); gate++) {
      const leak = MEAN_LEAK * work.notched[gate] * this.#overlay[gate];
      const signal = powerH[gate] - work.noiseH;
      if (leak > 0 && signal > 0) work.setSignal(gate, signal - leak, signal, powerV[gate] - work.noiseV);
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
      if (work.notched[gate] > 0 && this.#overlay[gate] > work.noiseH) {
        const share = Math.max(LEAK_MARGIN * MEAN_LEAK * work.notched[gate], this.#leastShareOfOverlay);
        if (signal < share * this.#overlay[gate]) work.hide(gate, Hidden.all, GateFlag.overlaid);
      }
      if (!(signal > 0)) continue;
      const rad = unitPhaseRad(phaseOf(lag1Im[gate], lag1Re[gate]), phaseOf(lag2Im[gate], lag2Re[gate]), this.#ratio);
      velocities[gate] = mpsPerRad * rad;
      const near = gate - this.#shift;
      const isFar = gate >= this.#firstFar;
      // The filter has taken a part of the far echoes too, which would read as width.
      if (isFar && near >= 0 && work.notched[near] > 0) work.hide(gate, Hidden.width, GateFlag.overlaid);
      // A far gate with no partner is one whose other echoes came while the transmitter fired.
      const other = !isFar ? this.#overlay[gate] : near >= 0 ? powerH[near] - work.noiseH : Number.POSITIVE_INFINITY;
      if (other < work.noiseH || signal > forWidth * other) continue;
      work.hide(gate, signal > forVelocity * other ? Hidden.width : Hidden.doppler, GateFlag.overlaid);
    }
  }

  #halfPowers(series: Float32Array, outs: typeof own.halfPowersH): Float32Array[] {
    return this.#halves.map((weights, half) => this.#work.power(series, outs[half].plane(this.#work), weights));
  }

  /** Of a mean over each half of the pulses, takes those that are clean in each segment. */
  #bySegment([short, long]: Float32Array[], out: Float32Array): void {
    const { gates } = this.#work.dwell;
    const [firstClean, firstFar] = [this.#firstClean, this.#firstFar];
    for (let gate = 0; gate < gates; gate++) {
      const longShare = gate >= firstFar ? 1 : gate < firstClean ? 0 : 0.5;
      out[gate] = (1 - longShare) * short[gate] + longShare * long[gate];
    }
  }

  /** Moves the short-PRT pulses' far echoes from where they were heard to where they belong, and coheres them. */
  #fetchFarEchoes(heard: Float32Array, h: Float32Array): void {
    const { pulses, gates, phaseRad } = this.#work.dwell;
    if (this.#firstFar === gates) return;
    const turnsRad = phaseRad.map((rad, pulse) => phaseRad[pulse + 1] - rad);
    const [cos, sin] = [turnsRad.map(Math.cos), turnsRad.map(Math.sin)];
    for (let gate = this.#firstFar; gate < gates; gate++) {
      const near = gate - this.#shift;
      const [from, to] = [startOf(pulses, near) + TO_NEXT, startOf(pulses, gate)];
      for (let pulse = this.#firstShortPulse; pulse < pulses; pulse += 2) {
        const isHeard = near >= 0 && pulse < pulses - 1;
        const re = isHeard ? heard[from + pulse * TO_NEXT] : 0;
        const im = isHeard ? heard[from + pulse * TO_NEXT + TO_IM] : 0;
        h[to + pulse * TO_NEXT] = isHeard ? re * cos[pulse] - im * sin[pulse] : 0;
        h[to + pulse * TO_NEXT + TO_IM] = isHeard ? re * sin[pulse] + im * cos[pulse] : 0;
      }
    }
  }
}
