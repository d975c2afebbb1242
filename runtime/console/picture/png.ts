import { createRequire } from "node:module";
import { PassThrough } from "node:stream";
import { buffer } from "node:stream/consumers";
import { type Bitmap, encodePNGToStream, make, registerFont } from "pureimage";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import { type FieldName, GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import { separationDeg } from "../../../dsp/physics/angles.ts";
import { scaledRadial } from "../../messages/radial-record.ts";
import { captionsOf, drawOverlay, type Pen } from "./overlay.ts";
import { extentOf, Projection } from "./projection.ts";
import { Raster } from "./raster.ts";
import { scaleOf } from "./scales.ts";
import { BINS, kindOf, Sweep } from "./sweep.ts";

const FONT = "@expo-google-fonts/atkinson-hyperlegible/400Regular/AtkinsonHyperlegible_400Regular.ttf";
const WIDTH_PX = 900;
const SAME_BEAM_DEG = 0.5;
/** It is drawn this many times too large and then averaged, since the library does not smooth edges. */
const DENSITY = 3;

function penOn(bitmap: Bitmap): Pen {
  registerFont(createRequire(import.meta.url).resolve(FONT), "text").loadSync();
  const context = bitmap.getContext("2d");
  context.font = `${13 * DENSITY}pt text`;
  context.lineWidth = DENSITY;
  return {
    colour(css) {
      context.fillStyle = context.strokeStyle = css;
    },
    line(points) {
      context.beginPath();
      points.forEach(([x, y], at) => void context[at === 0 ? "moveTo" : "lineTo"](DENSITY * x, DENSITY * y));
      context.stroke();
    },
    box: (...sides) => context.fillRect(...(sides.map((px) => Math.round(DENSITY * px)) as typeof sides)),
    text(words, x, y, align) {
      context.textAlign = align;
      if (words) context.fillText(words, DENSITY * x, DENSITY * y);
    },
  };
}

function shrunk({ width, height, data }: Bitmap): Bitmap {
  const small = make(width / DENSITY, height / DENSITY);
  for (let at = 0; at < small.data.length; at++) {
    const corner = DENSITY * (Math.floor((at >> 2) / small.width) * width + ((at >> 2) % small.width));
    let sum = 0;
    for (let row = 0; row < DENSITY; row++)
      for (let column = 0; column < DENSITY; column++) sum += data[4 * (corner + row * width + column) + (at & 3)];
    small.data[at] = (at & 3) === 3 ? 255 : Math.round(sum / DENSITY ** 2);
  }
  return small;
}

/** Draws one field of one sweep, as the console does. Of a list of beams, it draws the first. */
export class PngWriter implements RadialWriter {
  readonly #file: WholeFile;
  readonly #number: number;
  readonly #fields = new Set<string>();
  #field: string | undefined;
  #sweep: Sweep | undefined;
  #site = "";
  #sweeps = 0;

  /** Without a field, reflectivity if there is any, and otherwise SNRH or the first field. Sweeps count from 0. */
  constructor(path: string, field: string | undefined, sweep = 0) {
    this.#file = new WholeFile(path);
    this.#field = field?.toUpperCase();
    this.#number = sweep;
  }

  add(radial: Radial, config: Config): void {
    this.#sweeps = radial.scan.sweep + 1;
    if (radial.scan.sweep !== this.#number || radial.isInTransition) return;
    const first = this.#sweep?.latest;
    const beam = first && { azimuthDeg: first.azimuth_deg, elevationDeg: first.elevation_deg };
    if (radial.scan.mode === "beam-list" && beam && separationDeg(beam, radial) > SAME_BEAM_DEG) return;
    for (const name of Object.keys(radial.fields)) this.#fields.add(name);
    const isCalibrated = radial.fields.DBZH && radial.flags.some((flags) => !(flags & GateFlag.uncalibrated));
    this.#field ??= isCalibrated ? "DBZH" : radial.fields.SNRH ? "SNRH" : Object.keys(radial.fields)[0];
    this.#site = config.site.id;
    this.#sweep ??= new Sweep(kindOf(radial.scan.mode), BINS);
    const values = radial.fields[this.#field as FieldName];
    if (!values) return;
    // VRADH shows where a missing VRADDH is an unknown fold.
    const beside = this.#field === "VRADDH" && radial.fields.VRADH ? { VRADH: radial.fields.VRADH } : {};
    this.#sweep.add(
      scaledRadial({ ...radial, fields: { ...beside, [this.#field]: values }, flags: radial.flags.slice() }),
    );
  }

  /** Why there is nothing to draw. */
  get lack(): VirgaError | undefined {
    if (this.#sweep?.latest) return undefined;
    return new VirgaError(
      "usage",
      this.#sweep
        ? `--field must be one of ${[...this.#fields].join(", ")}.`
        : `There is no sweep ${this.#number}. The recording has ${this.#sweeps}, counted from 0.`,
    );
  }

  async commit(): Promise<void> {
    const [sweep, field] = [this.#sweep, this.#field as FieldName];
    if (!sweep?.latest) throw this.lack;
    const view = new Projection(sweep.kind, extentOf(sweep), WIDTH_PX, sweep.kind === "ppi" ? WIDTH_PX + 84 : 560);
    const scale = scaleOf(field, sweep.latest.nyquist_mps);
    const raster = new Raster(view, field, scale, DENSITY);
    raster.paint(sweep);
    const bitmap = make(DENSITY * view.widthPx, DENSITY * view.heightPx);
    for (let row = 0; row < raster.height; row++) {
      const bytes = new Uint8Array(raster.pixels.buffer, 4 * row * raster.width, 4 * raster.width);
      bitmap.data.set(bytes, 4 * ((DENSITY * view.box.y + row) * bitmap.width + DENSITY * view.box.x));
    }
    drawOverlay(penOn(bitmap), view, scale, sweep.latest, captionsOf(sweep, this.#site, WIDTH_PX));
    const stream = new PassThrough();
    const [png] = await Promise.all([buffer(stream), encodePNGToStream(shrunk(bitmap), stream)]);
    this.#file.write(png);
    await this.#file.commit();
  }

  discard(): void {
    this.#file.discard();
  }
}
