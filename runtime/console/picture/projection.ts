import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { beamHeightM, sightOf } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { BINS, BINS_PER_DEG, type Kind, type Ray, reachMOf, type Sweep } from "./sweep.ts";

const HIGHEST_WEATHER_M = 15_000;
const MARGINS_PX = { top: 34, bottom: 66, axisLeft: 48, axisBottom: 22, side: 8 };

/** The part of the whole picture that is shown. Its centre is a share of the whole, from the left and from the top. */
export interface Lens {
  zoom: number;
  x: number;
  y: number;
}

export const WHOLE: Lens = { zoom: 1, x: 0.5, y: 0.5 };

interface Extent {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

/** What holds every ray: in metres, but that columns run from 0 to 1. */
export function extentOf({ kind, bins }: Sweep): Extent {
  const rays = [...new Set(bins)].filter((ray) => ray !== undefined);
  const reachM = Math.max(1, ...rays.map(reachMOf));
  if (kind === "ppi") return { left: -reachM, right: reachM, bottom: -reachM, top: reachM };
  const nearM = Math.min(reachM - 1, ...rays.map((ray) => ray.first_gate_m - ray.gate_spacing_m / 2));
  if (kind === "columns") return { left: 0, right: 1, bottom: nearM > reachM / 2 ? nearM : 0, top: reachM };
  const highestM = Math.max(...rays.map((ray) => beamHeightM(reachM, ray.elevation_deg)), reachM / 4);
  const left = rays.some((ray) => ray.elevation_deg > 91) ? -reachM : 0;
  return {
    left,
    right: reachM,
    bottom: 0,
    top: Math.min(highestM > reachM / 4 ? reachM : highestM, HIGHEST_WEATHER_M),
  };
}

/** Between the pixels of a picture and the space that the radar sees. */
export class Projection {
  readonly kind: Kind;
  readonly widthPx: number;
  readonly heightPx: number;
  /** The plot, within the picture. */
  readonly box: { x: number; y: number; width: number; height: number };
  readonly shown: Extent;
  readonly whole: Extent;

  constructor(kind: Kind, whole: Extent, widthPx: number, heightPx: number, lens: Lens = WHOLE) {
    const { top, bottom, axisLeft, axisBottom, side } = MARGINS_PX;
    const x = kind === "ppi" ? side : axisLeft;
    const height = Math.max(heightPx - top - bottom - (kind === "ppi" ? 0 : axisBottom), 1);
    const box = { x, y: top, width: Math.max(widthPx - x - side, 1), height };
    const [across, up] = [whole.right - whole.left, whole.top - whole.bottom];
    const shortest = Math.min(box.width, box.height);
    const [wider, taller] = kind === "ppi" ? [box.width / shortest, box.height / shortest] : [1, 1];
    const [halfAcross, halfUp] = [(wider * across) / lens.zoom / 2, (taller * up) / lens.zoom / 2];
    const [middle, level] = [whole.left + lens.x * across, whole.top - lens.y * up];
    this.shown = { left: middle - halfAcross, right: middle + halfAcross, bottom: level - halfUp, top: level + halfUp };
    this.kind = kind;
    this.whole = whole;
    this.box = box;
    this.widthPx = widthPx;
    this.heightPx = heightPx;
  }

  xPx(x: number): number {
    return this.box.x + (this.box.width * (x - this.shown.left)) / (this.shown.right - this.shown.left);
  }

  yPx(y: number): number {
    return this.box.y + (this.box.height * (this.shown.top - y)) / (this.shown.top - this.shown.bottom);
  }

  pointAt(xPx: number, yPx: number): { x: number; y: number } {
    const { box, shown } = this;
    return {
      x: shown.left + ((xPx - box.x) / box.width) * (shown.right - shown.left),
      y: shown.top - ((yPx - box.y) / box.height) * (shown.top - shown.bottom),
    };
  }

  /** The bin under a pixel, and how far out it is: over the ground in a PPI, and otherwise along the beam. */
  placeAt(xPx: number, yPx: number): { bin: number; distanceM: number } {
    const { x, y } = this.pointAt(xPx, yPx);
    const binOf = (deg: number) => Math.floor(wrapDeg(deg) * BINS_PER_DEG) % BINS;
    if (this.kind === "columns") return { bin: Math.min(Math.max(Math.floor(x * BINS), 0), BINS - 1), distanceM: y };
    if (this.kind === "ppi") return { bin: binOf(Math.atan2(x, y) / RAD_PER_DEG), distanceM: Math.sqrt(x * x + y * y) };
    const { rangeM, elevationDeg } = sightOf(x, y);
    return { bin: binOf(elevationDeg), distanceM: rangeM };
  }

  /** Range along a ray for each metre of that distance. */
  stretchOf(ray: Ray): number {
    return this.kind === "ppi" ? 1 / Math.max(Math.abs(Math.cos(ray.elevation_deg * RAD_PER_DEG)), 0.01) : 1;
  }

  gateAt(ray: Ray, distanceM: number): number {
    return Math.floor((distanceM * this.stretchOf(ray) - ray.first_gate_m) / ray.gate_spacing_m + 0.5);
  }
}
