// Two pulses leave one after the other, in two directions, and each beam also hears through its sidelobe (Melnikov,
// Doviak and Zrnić 2020, equations 2 and 3). With β₊ and β₋ the sidelobes towards and away from the second beam:
//   U₀(n) = V₀(n) + β₊·V₁(n − 1) + β₋·V₀(n − 1)      U₁(n) = V₁(n) + β₋·V₀(n + 1) + β₊·V₁(n + 1)
// Each pass of V ← U − (those terms of V) adds one term of their series 6 and 7.
import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../data/dwell.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import { wrapDeg } from "../physics/angles.ts";
import { scanLossDb } from "../physics/array.ts";
import { fromDb, RAD_PER_DEG } from "../physics/units.ts";

/** A gate is kept if what may be left in it is this far under its own power, with the noise. */
const MOST_RESIDUE = 0.25;

/** One pass along a pulse's complex gates. Both beams hear the same sum of sidelobes, a gate late and a gate early. */
function refine(heard: Float32Array[], beams: Float32Array[], betas: Float64Array, out: Float32Array[]): void {
  const [[heard0, heard1], [first, second], [out0, out1]] = [heard, beams, out];
  const [awayRe, awayIm, towardsRe, towardsIm] = [betas[0], betas[1], betas[2], betas[3]];
  const { length } = out0;
  for (let part = 0; part < 2; part++) {
    out0[part] = heard0[part];
    out1[length - 2 + part] = heard1[length - 2 + part];
  }
  for (let at = 0; at < length; at += 2) {
    const re = awayRe * first[at] - awayIm * first[at + 1] + towardsRe * second[at] - towardsIm * second[at + 1];
    const im = awayRe * first[at + 1] + awayIm * first[at] + towardsRe * second[at + 1] + towardsIm * second[at];
    if (at + 2 < length) {
      out0[at + 2] = heard0[at + 2] - re;
      out0[at + 3] = heard0[at + 3] - im;
    }
    if (at > 0) {
      out1[at - 2] = heard1[at - 2] - re;
      out1[at - 1] = heard1[at - 1] - im;
    }
  }
}

/** Adds a pulse to each gate's power, and marks the gates that it was heard clipped in. */
function survey(
  values: Float32Array,
  heard: Float32Array,
  clipLevel: number,
  power: Float64Array,
  clipped: Uint8Array,
) {
  for (let gate = 0, at = 0; gate < power.length; gate++, at += 2) {
    power[gate] += values[at] * values[at] + values[at + 1] * values[at + 1];
    if (!(Math.abs(heard[at]) < clipLevel && Math.abs(heard[at + 1]) < clipLevel)) clipped[gate] = 1;
  }
}

interface Parted {
  dwell: Dwell;
  /** For each gate, the flag that it is to be censored with, or 0. */
  spoilt: Uint16Array;
}

/** Parts a dwell of two beams. Its channels are the first beam's and then the second's, whose echoes come one gate late. */
export class Demultiplexer {
  readonly #settings: Config["multiplex"];
  readonly #antenna: Config["antenna"];
  readonly #betas: Float64Array;
  #samples: Float32Array[] = [];
  #rows: Float32Array[] = [];

  constructor(settings: Config["multiplex"], antenna: Config["antenna"]) {
    const { anticlockwise, clockwise } = settings;
    this.#settings = settings;
    this.#antenna = antenna;
    const betas = [anticlockwise, clockwise].flatMap(({ level_db, phase_deg }) =>
      [Math.cos, Math.sin].map((part) => fromDb(level_db / 2) * part(phase_deg * RAD_PER_DEG)),
    );
    this.#betas = Float64Array.from(betas);
  }

  /** The results are valid until the next call. */
  part(raw: Dwell): Parted[] {
    const [multiplex, antenna] = [this.#settings, this.#antenna];
    const [channels, length] = [raw.channels / 2, 2 * raw.gates];
    const size = raw.pulses * channels * length;
    if (this.#samples[0]?.length !== size) this.#samples = [0, 1].map(() => new Float32Array(size));
    if (this.#rows[0]?.length !== length) this.#rows = Array.from({ length: 6 }, () => new Float32Array(length));
    const [heard0, heard1, ...scratch] = this.#rows;
    const [powers, clipped] = [[0, 1].map(() => new Float64Array(raw.gates)), new Uint8Array(raw.gates + 1)];
    for (let row = 0; row < raw.pulses * channels; row++) {
      const from = (row + Math.floor(row / channels) * channels) * length;
      heard0.set(raw.samples.subarray(from, from + length));
      heard1.set(raw.samples.subarray(from + channels * length + 2, from + (channels + 1) * length));
      let beams = [heard0, heard1];
      for (let pass = 0; pass < multiplex.order; pass++) {
        const next = scratch.slice(2 * (pass % 2));
        refine(this.#rows, beams, this.#betas, next);
        beams = next;
      }
      for (let beam = 0; beam < 2; beam++) {
        this.#samples[beam].set(beams[beam], row * length);
        survey(beams[beam], this.#rows[beam], raw.clipLevel, powers[beam], clipped);
      }
    }
    return this.#samples.map((samples, beam) => {
      const azimuthDeg = raw.azimuthDeg.map((deg) => wrapDeg(deg + beam * (multiplex.separation_deg ?? 0)));
      const centre = { azimuthDeg: azimuthDeg[raw.pulses >> 1], elevationDeg: raw.elevationDeg[raw.pulses >> 1] };
      // A recording's calibration holds the first beam's loss, so the second's is taken relative to it.
      const firstDb = scanLossDb(antenna.array, { ...centre, azimuthDeg: raw.azimuthDeg[raw.pulses >> 1] });
      const moreDb = antenna.type === "electronic" ? scanLossDb(antenna.array, centre) - firstDb : 0;
      const dwell = { ...raw, channels, samples, azimuthDeg, lossDb: (raw.lossDb ?? 0) + moreDb };
      return { dwell, spoilt: this.#spoiltOf(beam, powers, clipped) };
    });
  }

  /** What is left comes from the error of the sidelobes' values, and from the terms that the series leaves out. */
  #spoiltOf(beam: number, powers: Float64Array[], clipped: Uint8Array): Uint16Array {
    const { clockwise, anticlockwise, accuracy_db: accuracyDb, order } = this.#settings;
    const coupling = fromDb(Math.max(clockwise.level_db, anticlockwise.level_db));
    const { length: gates } = powers[0];
    const bothAt = (gate: number) => (gate >= 0 && gate < gates ? powers[0][gate] + powers[1][gate] : 0);
    const [errorShare, tailShare] = [fromDb(-accuracyDb), (3 * coupling) ** order];
    return new Uint16Array(gates).map((_, gate) => {
      let [near, isClipped] = [0, false];
      for (let step = -order - 1; step <= order + 1; step++) {
        near = Math.max(near, bothAt(gate + step));
        isClipped ||= clipped[gate + step] === 1 && Math.abs(step) <= 2;
      }
      if (isClipped) return GateFlag.saturated;
      const residue = coupling * (errorShare * bothAt(gate + 2 * beam - 1) + tailShare * near);
      // The series needs gates beyond the last ones.
      return gate >= gates - 1 - order || residue > MOST_RESIDUE * powers[beam][gate] ? GateFlag.overlaid : 0;
    });
  }
}

export function censor({ fields, flags }: Radial, spoilt: Uint16Array): void {
  spoilt.forEach((flag, gate) => {
    if (flag === 0) return;
    flags[gate] |= flag;
    for (const values of Object.values(fields)) values[gate] = Number.NaN;
  });
}
