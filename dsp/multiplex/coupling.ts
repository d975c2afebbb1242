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

/** out = known − β·(first, shifted) − β·(second, shifted), along one pulse's complex gates. Gates past the ends are 0. */
function subtract(
  known: Float32Array,
  first: Float32Array,
  second: Float32Array,
  shift: number,
  betas: number[],
  out: Float32Array,
): void {
  const [awayRe, awayIm, towardsRe, towardsIm] = betas;
  out.set(known);
  for (let at = Math.max(-shift, 0), from = at + shift; at < out.length && from < out.length; at += 2, from += 2) {
    out[at] -=
      awayRe * first[from] - awayIm * first[from + 1] + towardsRe * second[from] - towardsIm * second[from + 1];
    out[at + 1] -=
      awayRe * first[from + 1] + awayIm * first[from] + towardsRe * second[from + 1] + towardsIm * second[from];
  }
}

export interface Parted {
  dwell: Dwell;
  /** For each gate, the flag that it is to be censored with, or 0. */
  spoilt: Uint16Array;
}

/** Parts a dwell of two beams. Its channels are the first beam's and then the second's, whose echoes come one gate late. */
export class Demultiplexer {
  readonly #config: Config;
  readonly #betas: number[];
  #samples: Float32Array[] = [];
  #rows: Float32Array[] = [];

  constructor(config: Config) {
    const { anticlockwise, clockwise } = config.multiplex;
    this.#config = config;
    this.#betas = [anticlockwise, clockwise].flatMap(({ level_db, phase_deg }) =>
      [Math.cos, Math.sin].map((part) => fromDb(level_db / 2) * part(phase_deg * RAD_PER_DEG)),
    );
  }

  /** The results are valid until the next call. */
  part(raw: Dwell): Parted[] {
    const { multiplex, antenna } = this.#config;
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
        subtract(heard0, beams[0], beams[1], -2, this.#betas, next[0]);
        subtract(heard1, beams[0], beams[1], 2, this.#betas, next[1]);
        beams = next;
      }
      for (let beam = 0; beam < 2; beam++) {
        const [values, heard, power] = [beams[beam], this.#rows[beam], powers[beam]];
        this.#samples[beam].set(values, row * length);
        for (let at = 0; at < length; at++) {
          power[at >> 1] += values[at] * values[at];
          if (!(Math.abs(heard[at]) < raw.clipLevel)) clipped[at >> 1] = 1;
        }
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
    const { clockwise, anticlockwise, accuracy_db: accuracyDb, order } = this.#config.multiplex;
    const coupling = fromDb(Math.max(clockwise.level_db, anticlockwise.level_db));
    const { length: gates } = powers[0];
    const bothAt = (gate: number) => (powers[0][gate] ?? 0) + (powers[1][gate] ?? 0);
    return new Uint16Array(gates).map((_, gate) => {
      let [near, isClipped] = [0, false];
      for (let step = -order - 1; step <= order + 1; step++) {
        near = Math.max(near, bothAt(gate + step));
        isClipped ||= clipped[gate + step] === 1 && Math.abs(step) <= 2;
      }
      if (isClipped) return GateFlag.saturated;
      const residue = coupling * (fromDb(-accuracyDb) * bothAt(gate + 2 * beam - 1) + (3 * coupling) ** order * near);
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
