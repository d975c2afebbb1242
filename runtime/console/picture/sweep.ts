import { quantise } from "../../../dsp/data/resolution.ts";
import { turnDeg, wrapDeg } from "../../../dsp/physics/angles.ts";
import type { PackedField, PackedRadial } from "../../messages/packing.ts";
import type { Quantity } from "./scales.ts";

export const BINS = 3600;
export const BINS_PER_DEG = BINS / 360;
const MOST_COLUMNS = 600;
const RECENT_STEPS = 9;
/** A smaller step is that of an antenna which is waiting to start, and says nothing of a ray's width. */
const STANDING_DEG = 0.03;

type Geometry = "time" | "azimuth_deg" | "elevation_deg" | "first_gate_m" | "gate_spacing_m" | "nyquist_mps" | "flags";

export interface Ray extends Pick<PackedRadial, Geometry> {
  sweep?: number;
  fixed_angle_deg?: number;
  fields: Partial<Record<Quantity, PackedField>>;
}

/** Rays side by side, for a beam that does not sweep, or for anything else that is a grid against range. */
export type Kind = "ppi" | "rhi" | "columns";

export const kindOf = (mode: string): Kind =>
  mode === "rhi" ? mode : ["ppi", "sector"].includes(mode) ? "ppi" : "columns";

/** To two decimals, as a rain rate is. */
export const packed = (values: (number | null)[]): PackedField =>
  quantise(
    "RATE",
    Float32Array.from(values, (value) => value ?? Number.NaN),
  );

export const gatesOf = ({ fields }: Ray): number => Object.values(fields)[0]?.data.length ?? 0;

export const reachMOf = (ray: Ray): number => ray.first_gate_m + (gatesOf(ray) - 0.5) * ray.gate_spacing_m;

/** The latest ray in each tenth of a degree. */
export class Sweep {
  readonly kind: Kind;
  readonly bins: (Ray | undefined)[] = Array(BINS).fill(undefined);
  readonly columns: Ray[] = [];
  latest: Ray | undefined;
  readonly #mostColumns: number;
  readonly #recent: Ray[] = [];
  readonly #stepsDeg: number[] = [];

  constructor(kind: Kind, mostColumns = MOST_COLUMNS) {
    this.kind = kind;
    this.#mostColumns = mostColumns;
  }

  angleOf(ray: Ray): number {
    return this.kind === "rhi" ? ray.elevation_deg : ray.azimuth_deg;
  }

  /** Without `widthDeg`, a ray is as wide as the rays before it were apart. */
  add(ray: Ray, widthDeg?: number): void {
    this.latest = ray;
    if (this.kind === "columns") {
      const { columns } = this;
      if (columns.push(ray) > this.#mostColumns) columns.shift();
      for (let bin = 0; bin < BINS; bin++) this.bins[bin] = columns[Math.floor((bin * columns.length) / BINS)];
      return;
    }
    const recent = this.#recent;
    if (recent[0]?.sweep !== ray.sweep) recent.length = 0;
    // Two beams at once take turns, so a ray's neighbour may be the one before last.
    const stepDeg = Math.min(...recent.map((before) => Math.abs(turnDeg(this.angleOf(before), this.angleOf(ray)))));
    if (recent.length > 0 && stepDeg > STANDING_DEG && this.#stepsDeg.push(stepDeg) > RECENT_STEPS)
      this.#stepsDeg.shift();
    if (recent.push(ray) > 2) recent.shift();
    const sorted = this.#stepsDeg.toSorted((a, b) => a - b);
    const usualDeg = sorted.length < 2 && !(sorted[0] < 30) ? 1 : sorted[(sorted.length - 1) >> 1];
    for (const each of widthDeg ? [ray] : recent) this.#place(each, widthDeg ?? Math.min(Math.max(usualDeg, 0.1), 45));
  }

  #place(ray: Ray, widthDeg: number): void {
    const [centre, half] = [wrapDeg(this.angleOf(ray)) * BINS_PER_DEG, (widthDeg * BINS_PER_DEG) / 2];
    // The bins just beyond are taken only from another sweep, which closes the cracks that a jitter would leave.
    const spare = Math.ceil(half / 4);
    const [first, end] = [Math.round(centre - half), Math.round(centre + half)];
    for (let bin = first - spare; bin < end + spare; bin++) {
      const at = (bin + BINS) % BINS;
      const before = this.bins[at];
      if ((bin >= first && bin < end) || !before || before.sweep !== ray.sweep) this.bins[at] = ray;
    }
  }
}
