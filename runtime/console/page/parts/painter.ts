import { type Captions, drawOverlay, type Pen } from "../../picture/overlay.ts";
import { extentOf, type Lens, Projection } from "../../picture/projection.ts";
import { Raster } from "../../picture/raster.ts";
import { type Quantity, scaleOf } from "../../picture/scales.ts";
import type { Sweep } from "../../picture/sweep.ts";

export interface Scene {
  sweep: Sweep;
  quantity: Quantity;
  captions(widthPx: number): Captions;
  lens: Lens;
  width: number;
  height: number;
  /** Where the keyboard points. */
  marker: [x: number, y: number] | undefined;
}

const penOn = (context: OffscreenCanvasRenderingContext2D): Pen => ({
  colour(css) {
    context.fillStyle = context.strokeStyle = css;
  },
  line(points) {
    context.beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
    context.stroke();
  },
  box: (x, y, width, height) => context.fillRect(x, y, width, height),
  text(words, x, y, align) {
    context.font = "13px system-ui, sans-serif";
    context.textAlign = align;
    context.fillText(words, x, y);
  },
});

/** Keeps a canvas up to date with a scene, and does again only the parts that have changed. */
export class Painter {
  view: Projection | undefined;
  #raster: Raster | undefined;
  #overlay = new OffscreenCanvas(1, 1);
  #keys = { raster: "", overlay: "", marker: "" };

  paint(canvas: HTMLCanvasElement, { sweep, quantity, captions, lens, width, height, marker }: Scene): void {
    const density = Math.min(devicePixelRatio, 2);
    const [extent, words] = [extentOf(sweep), captions(width)];
    const scale = scaleOf(quantity, sweep.latest?.nyquist_mps || 1);
    const raster = JSON.stringify([sweep.kind, extent, quantity, scale.ticks, lens, width, height, density]);
    const [before, keys] = [this.#keys, { raster, overlay: raster + JSON.stringify(words), marker: String(marker) }];
    this.#keys = keys;
    if (!this.view || !this.#raster || keys.raster !== before.raster) {
      this.view = new Projection(sweep.kind, extent, width, height, lens);
      this.#raster = new Raster(this.view, quantity, scale, density);
      Object.assign(canvas, { width: width * density, height: height * density });
    }
    if (keys.overlay !== before.overlay) {
      const layer = Object.assign(this.#overlay, { width: canvas.width, height: canvas.height }).getContext("2d");
      layer?.scale(density, density);
      if (layer) drawOverlay(penOn(layer), this.view, scale, sweep.latest, words);
    }
    const context = canvas.getContext("2d");
    const hasRays = this.#raster.paint(sweep);
    if (!context || !(hasRays || keys.overlay !== before.overlay || keys.marker !== before.marker)) return;
    const { box } = this.view;
    const image = new ImageData(new Uint8ClampedArray(this.#raster.pixels.buffer), this.#raster.width);
    context.putImageData(image, Math.round(box.x * density), Math.round(box.y * density));
    context.drawImage(this.#overlay, 0, 0);
    if (!marker) return;
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 2 * density });
    context.strokeRect((marker[0] - 6) * density, (marker[1] - 6) * density, 12 * density, 12 * density);
  }
}
