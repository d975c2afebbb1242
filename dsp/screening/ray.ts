// One radial as the screening sees it: its moments, and how far chance alone would scatter them.

import { averageAlong } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import { unambiguousRangeM } from "../physics/propagation.ts";
import { LN_PER_DB } from "../physics/units.ts";

/** One gate's width is too noisy to say how fast the echo fades, so it is averaged over this many on each side. */
const WIDTH_REACH_GATES = 6;
const STEEP_DEG = 20;
const MEAN_REACH_GATES = 3;
/** Where no gate has a width, the echo is weak and the noise sets the scatter anyway. */
const USUAL_WIDTH_MPS = 1.5;
const LEAST_INDEPENDENT_SAMPLES = 1.5;
/** Under this clutter correction, the notch may have taken much of the weather, and restoring it adds this variance. */
const DEEP_FILTER_DB = -10;
const RESTORED_DB2 = 5;
/** The velocity of weather changes by less than this share of the Nyquist velocity over two cells. */
const JUMP_SHARE = 0.25;
const DB2_PER_NEPER2 = (10 / Math.LN10) ** 2;

/** Its arrays serve radial after radial, of one length. */
export class Ray {
  radial!: Radial;
  /** NaN where there is no echo. */
  dbz!: Float32Array;
  /** Gates closer than this hear the same scatterers. */
  cellGates = 1;
  /** A steep beam crosses thin layers of cloud, and meets no sea. */
  isSteep = false;
  readonly widthsMps: Float32Array;
  /** With two channels: means over a few gates. */
  readonly meanDbz: Float32Array;
  readonly meanZdrDb: Float32Array;
  readonly independentSamples: Float32Array;
  /** The noise over the signal. */
  readonly noiseShares: Float32Array;
  /** The variance of Z in weather that is the same in every gate. */
  readonly fadingDb2: Float32Array;

  constructor(gates: number) {
    [this.widthsMps, this.meanDbz, this.meanZdrDb, this.independentSamples, this.noiseShares, this.fadingDb2] = [
      0, 1, 2, 3, 4, 5,
    ].map(() => new Float32Array(gates));
  }

  take(radial: Radial, dbz: Float32Array, snrDb: Float32Array): void {
    const { pulses, fields, gates } = radial;
    this.radial = radial;
    this.dbz = dbz;
    this.isSteep = Math.abs(radial.elevationDeg - 90) < 90 - STEEP_DEG;
    this.cellGates = Math.max(Math.round(unambiguousRangeM(radial.resolutionSeconds) / radial.gateSpacingM), 1);
    if (fields.WRADH) averageAlong(fields.WRADH, WIDTH_REACH_GATES, this.widthsMps);
    else this.widthsMps.fill(Number.NaN);
    if (fields.ZDR) {
      averageAlong(dbz, MEAN_REACH_GATES, this.meanDbz);
      averageAlong(fields.ZDR, MEAN_REACH_GATES, this.meanZdrDb);
    }
    // M·σv·√π/vN samples are independent (Doviak and Zrnić 1993, chapter 6). An extended vN errs towards more scatter.
    const samplesPerMps = (pulses * Math.sqrt(Math.PI)) / radial.nyquistMps;
    for (let gate = 0; gate < gates; gate++) {
      if (Number.isNaN(dbz[gate])) continue;
      const widthMps = Number.isNaN(this.widthsMps[gate]) ? USUAL_WIDTH_MPS : this.widthsMps[gate];
      const samples = Math.min(Math.max(samplesPerMps * widthMps, LEAST_INDEPENDENT_SAMPLES), pulses);
      // An SNR that is censored while Z is not is taken as 0 dB.
      const noiseShare = Math.exp(-LN_PER_DB * (snrDb[gate] || 0));
      this.independentSamples[gate] = samples;
      this.noiseShares[gate] = noiseShare;
      const isDeeplyFiltered = fields.CCORH !== undefined && fields.CCORH[gate] < DEEP_FILTER_DB;
      this.fadingDb2[gate] =
        (isDeeplyFiltered ? RESTORED_DB2 : 0) +
        DB2_PER_NEPER2 * ((1 + 0.5 / samples) / samples + this.noiseVariance(gate));
    }
  }

  /** Whether a gate's velocity is far from those two cells away on both sides, as those of vehicles are. */
  isErratic(gate: number): boolean {
    const { fields, nyquistMps } = this.radial;
    const apart = 2 * this.cellGates;
    if (!fields.VRADH || gate < apart || gate + apart >= fields.VRADH.length) return false;
    const before = Math.abs(fields.VRADH[gate] - fields.VRADH[gate - apart]) / nyquistMps;
    const after = Math.abs(fields.VRADH[gate] - fields.VRADH[gate + apart]) / nyquistMps;
    return Math.min(before, 2 - before, after, 2 - after) > JUMP_SHARE;
  }

  /** What the noise adds to the variance of a gate's power, over the signal's square. */
  noiseVariance(gate: number): number {
    return (this.noiseShares[gate] * (2 + this.noiseShares[gate])) / this.radial.pulses;
  }
}
