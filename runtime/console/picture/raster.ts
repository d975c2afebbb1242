import { GateFlag } from "../../../dsp/data/radial.ts";
import { hasUnknownFold } from "../../../dsp/wind/tracers.ts";
import { valueIn } from "../../messages/codec.ts";
import type { Projection } from "./projection.ts";
import { type Quantity, type Rgb, rgbOf, type Scale } from "./scales.ts";
import { BINS, gatesOf, type Ray, type Sweep } from "./sweep.ts";

export const PAPER = "0d1117";
/** Gates with no value. Overlaid ones are striped, so that no scale's colour can be taken for them. */
export const BLANKS = {
  empty: "181e27",
  overlaid: "b48cf0",
  hidden: "3b424d",
};
const HIDING = GateFlag.clutter | GateFlag.saturated | GateFlag.extinguished | GateFlag.shed | GateFlag.missing;
const LEVELS = 252;
const [EMPTY, OVERLAID, HIDDEN, UNSEEN] = [252, 253, 254, 255];

/** As the bytes R, G, B and A lie on a little-endian machine. */
const pixelOf = ([red, green, blue]: Rgb): number => (255 << 24) | (blue << 16) | (green << 8) | red;

/** For each gate, whether its fold is unknown. */
function unknownFoldsOf(ray: Ray): boolean[] {
  const length = gatesOf(ray);
  const [VRADH, VRADDH] = [ray.fields.VRADH, ray.fields.VRADDH].map(
    (field) => field && Float32Array.from({ length }, (_, gate) => valueIn(field, gate) ?? Number.NaN),
  );
  const radial = { fields: { VRADH, VRADDH }, flags: Uint16Array.from(ray.flags ?? []) };
  return Array.from({ length }, (_, gate) => hasUnknownFold(radial, gate));
}

/** The gates of one quantity as pixels. Each pixel looks up its own gate, and only those of rays that have changed are painted. */
export class Raster {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint32Array<ArrayBuffer>;
  readonly #projection: Projection;
  readonly #quantity: Quantity;
  readonly #scale: Scale;
  readonly #palette: Uint32Array;
  readonly #stripePx: number;
  readonly #distancesM: Float32Array;
  /** The pixels in order of bin, and where each bin's begin. */
  readonly #order: Uint32Array;
  readonly #starts = new Uint32Array(BINS + 1);
  readonly #painted: (Ray | undefined)[] = Array(BINS).fill(undefined);

  /** It covers the projection's box, with `density` pixels for each of the projection's. */
  constructor(projection: Projection, quantity: Quantity, scale: Scale, density = 1) {
    const { box } = projection;
    this.width = Math.round(box.width * density);
    this.height = Math.round(box.height * density);
    this.#projection = projection;
    this.#quantity = quantity;
    this.#scale = scale;
    this.#stripePx = Math.round(3 * density);
    const colours = Array.from({ length: LEVELS }, (_, level) => scale.colourAt((level + 0.5) / LEVELS));
    this.#palette = Uint32Array.from([...colours, ...[...Object.values(BLANKS), PAPER].map(rgbOf)], pixelOf);
    const count = this.width * this.height;
    this.pixels = new Uint32Array(count).fill(this.#palette[UNSEEN]);
    this.#distancesM = new Float32Array(count);
    const bins = new Uint16Array(count);
    for (let at = 0; at < count; at++) {
      const [column, row] = [at % this.width, Math.floor(at / this.width)];
      const place = projection.placeAt(box.x + (column + 0.5) / density, box.y + (row + 0.5) / density);
      this.#distancesM[at] = place.distanceM;
      bins[at] = place.bin;
      this.#starts[place.bin + 1]++;
    }
    for (let bin = 0; bin < BINS; bin++) this.#starts[bin + 1] += this.#starts[bin];
    const next = this.#starts.slice();
    this.#order = new Uint32Array(count);
    for (let at = 0; at < count; at++) this.#order[next[bins[at]]++] = at;
  }

  /** Returns whether anything has changed. */
  paint({ bins }: Sweep): boolean {
    let last: { ray: Ray | undefined; levels: Uint8Array } | undefined;
    for (let bin = 0; bin < BINS; bin++) {
      const ray = bins[bin];
      if (ray === this.#painted[bin]) continue;
      this.#painted[bin] = ray;
      if (!last || last.ray !== ray) last = { ray, levels: ray ? this.#levelsOf(ray) : new Uint8Array(0) };
      const perM = ray ? this.#projection.stretchOf(ray) / ray.gate_spacing_m : 0;
      const offset = ray ? 0.5 - ray.first_gate_m / ray.gate_spacing_m : 0;
      for (let index = this.#starts[bin]; index < this.#starts[bin + 1]; index++) {
        const at = this.#order[index];
        const gate = Math.floor(this.#distancesM[at] * perM + offset);
        const level = gate >= 0 && gate < last.levels.length ? last.levels[gate] : UNSEEN;
        const isGap =
          level === OVERLAID &&
          ((at % this.width) + Math.floor(at / this.width)) % (2 * this.#stripePx) >= this.#stripePx;
        this.pixels[at] = this.#palette[isGap ? EMPTY : level];
      }
    }
    return last !== undefined;
  }

  #levelsOf(ray: Ray): Uint8Array {
    const field = ray.fields[this.#quantity];
    const unknown = this.#quantity === "VRADDH" ? unknownFoldsOf(ray) : [];
    return new Uint8Array(gatesOf(ray)).map((_, gate) => {
      const value = field ? valueIn(field, gate) : null;
      if (value !== null) return Math.min(Math.max(Math.floor(LEVELS * this.#scale.shareOf(value)), 0), LEVELS - 1);
      const flags = ray.flags?.[gate] ?? 0;
      return flags & GateFlag.overlaid ? OVERLAID : flags & HIDING || unknown[gate] || !field ? HIDDEN : EMPTY;
    });
  }
}
