import { type Dwell, durationSeconds } from "../data/dwell.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import { turnDeg } from "../physics/angles.ts";
import { ratioOf } from "../waveforms/timing.ts";
import { unitPhaseRad, wrapRad } from "./unfold.ts";

/** Radials further apart than this, in beams and in dwells, do not see the same wind. */
const MOST_BEAMS_APART = 3;
const MOST_DWELLS_APART = 8;
const NEIGHBOUR_GATES = 3;
const LEAST_NEIGHBOURS = 4;
/** The length of the neighbours' mean phasor, under which they do not agree well enough to judge a gate. */
const LEAST_AGREEMENT = 0.55;

type Seen = Omit<Radial, "fields" | "flags">;

/** Unfolds each radial's velocity with that of the radial before it, when their PRTs differ in a simple ratio. */
export class DualPrf {
  #last: Seen | undefined;
  /** Of the latest radial, and of the one before it. An unfolded phase step is that of the PRTs' unit of time. */
  #rows = [0, 1].map(() => ({ measuredMps: new Float32Array(0), unfoldedRad: new Float32Array(0) }));
  #sums = [new Float64Array(0), new Float64Array(0), new Float64Array(0)];

  /** Changes the radial in place, and returns its extended Nyquist velocity. Undefined if it has no partner. */
  unfold(radial: Radial, dwell: Dwell, beamwidthDeg: number): number | undefined {
    const last = this.#last;
    const velocities = radial.fields.VRADH;
    if (!velocities) return undefined;
    if (this.#rows[0].measuredMps.length < radial.gates) this.#widen(radial.gates);
    this.#rows.reverse();
    const [{ measuredMps: measured, unfoldedRad: unfolded }, { measuredMps: lastMeasured, unfoldedRad: lastUnfolded }] =
      this.#rows;
    this.#last = { ...radial };
    const [prt, lastPrt = prt] = [radial.prtSeconds[0], last?.prtSeconds[0]];
    const ratio =
      last && arePartners(last, radial, dwell, beamwidthDeg) && ratioOf(Math.min(prt, lastPrt), Math.max(prt, lastPrt));
    // The velocities are kept as they are, since most radials never get a partner.
    measured.fill(Number.NaN, radial.gates).set(velocities);
    unfolded.fill(Number.NaN, radial.gates);
    if (!ratio) return void unfolded.fill(Number.NaN);

    const units = prt < lastPrt ? ratio.short : ratio.long;
    const ownRad = (gate: number) => (Math.PI * measured[gate]) / radial.nyquistMps;
    const nearestFold = (gate: number, rad: number) => wrapRad(rad + wrapRad(ownRad(gate) - units * rad) / units);
    for (let gate = 0; gate < radial.gates; gate++) {
      const otherRad = (Math.PI * lastMeasured[gate]) / last.nyquistMps;
      const rad =
        prt < lastPrt ? unitPhaseRad(ownRad(gate), otherRad, ratio) : unitPhaseRad(otherRad, ownRad(gate), ratio);
      unfolded[gate] = nearestFold(gate, Number.isNaN(otherRad) ? Number.NaN : rad);
    }
    // Shear between the two radials, or noise, puts a gate in the wrong fold (Joe and May 2003).
    for (let pass = 0; pass < 2; pass++)
      this.#followNeighbours(unfolded.subarray(0, radial.gates), lastUnfolded, nearestFold);
    for (let gate = 0; gate < radial.gates; gate++) {
      velocities[gate] = (unfolded[gate] * units * radial.nyquistMps) / Math.PI;
      if (Number.isNaN(unfolded[gate]) && !Number.isNaN(measured[gate])) radial.flags[gate] |= GateFlag.incoherent;
    }
    return units * radial.nyquistMps;
  }

  /** The two PRTs may have different numbers of gates, so the rows are as long as the longest radial. */
  #widen(gates: number): void {
    const widened = (row: Float32Array) => {
      const wide = new Float32Array(gates).fill(Number.NaN);
      wide.set(row);
      return wide;
    };
    this.#rows = this.#rows.map((row) => ({
      measuredMps: widened(row.measuredMps),
      unfoldedRad: widened(row.unfoldedRad),
    }));
    this.#sums = this.#sums.map(() => new Float64Array(gates + 1));
  }

  #followNeighbours(
    unfolded: Float32Array,
    last: Float32Array,
    nearestFold: (gate: number, rad: number) => number,
  ): void {
    const [re, im, count] = this.#sums;
    for (let gate = 0; gate < unfolded.length; gate++) {
      re[gate + 1] = re[gate] + (Math.cos(unfolded[gate]) || 0) + (Math.cos(last[gate]) || 0);
      im[gate + 1] = im[gate] + (Math.sin(unfolded[gate]) || 0) + (Math.sin(last[gate]) || 0);
      count[gate + 1] = count[gate] + Number(!Number.isNaN(unfolded[gate])) + Number(!Number.isNaN(last[gate]));
    }
    for (let gate = 0; gate < unfolded.length; gate++) {
      const [from, to] = [Math.max(gate - NEIGHBOUR_GATES, 0), Math.min(gate + NEIGHBOUR_GATES + 1, unfolded.length)];
      const sumRe = re[to] - re[from] - (Math.cos(unfolded[gate]) || 0);
      const sumIm = im[to] - im[from] - (Math.sin(unfolded[gate]) || 0);
      const neighbours = count[to] - count[from] - Number(!Number.isNaN(unfolded[gate]));
      if (neighbours < LEAST_NEIGHBOURS || Math.hypot(sumRe, sumIm) < LEAST_AGREEMENT * neighbours) continue;
      unfolded[gate] = nearestFold(gate, Math.atan2(sumIm, sumRe));
    }
  }
}

function arePartners(last: Seen, radial: Seen, dwell: Dwell, beamwidthDeg: number): boolean {
  const isAligned = last.firstGateM === radial.firstGateM && last.gateSpacingM === radial.gateSpacingM;
  if (last.prtSeconds[0] === radial.prtSeconds[0] || !isAligned) return false;
  const apartDeg = Math.hypot(turnDeg(last.azimuthDeg, radial.azimuthDeg), last.elevationDeg - radial.elevationDeg);
  const apartSeconds = Math.abs(radial.timeUnixSeconds - last.timeUnixSeconds);
  const isNear =
    apartDeg <= MOST_BEAMS_APART * beamwidthDeg && apartSeconds <= MOST_DWELLS_APART * durationSeconds(dwell);
  return isNear && last.scan.sweep === radial.scan.sweep;
}
