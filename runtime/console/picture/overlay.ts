// All of the picture but its gates: the grid, the title and the colour bar.
import type { Projection } from "./projection.ts";
import { BLANKS, PAPER } from "./raster.ts";
import { roundSteps, type Scale } from "./scales.ts";
import type { Ray, Sweep } from "./sweep.ts";

/** The part of a canvas that a browser and a PNG writer both have. */
export interface Pen {
  colour(css: string): void;
  line(points: [x: number, y: number][]): void;
  box(x: number, y: number, width: number, height: number): void;
  /** `y` is its baseline. */
  text(words: string, x: number, y: number, align: "left" | "center" | "right"): void;
}

export interface Captions {
  left: string;
  right: string;
  /** Of columns, each at its share of the whole width. */
  ticks?: { share: number; label: string }[];
}

const [INK, FAINT, GRID] = ["#e6edf3", "#aab4c0", "rgba(200,212,226,0.28)"];

export const clockOf = (time: string): string => time.slice(11, 19);

/** One time under each of a few columns. */
function timesOf(columns: Ray[], widthPx: number): Captions["ticks"] {
  const count = Math.min(columns.length, Math.floor(widthPx / 150));
  return Array.from({ length: count }, (_, tick) => {
    const column = Math.floor(((tick + 0.5) * columns.length) / count);
    return { share: (column + 0.5) / columns.length, label: clockOf(columns[column].time) };
  });
}

/** While one cut is drawn over another, both are named. */
function cutOf({ kind, bins }: Sweep, latest: Ray): string {
  if (kind === "columns") return `Beam ${latest.azimuth_deg.toFixed(1)}° / ${latest.elevation_deg.toFixed(1)}°`;
  const angleOf = (ray: Ray) => `${(ray.fixed_angle_deg ?? ray.elevation_deg).toFixed(1)}°`;
  const under = bins.find((ray) => ray && ray.fixed_angle_deg !== latest.fixed_angle_deg);
  return `${kind.toUpperCase()} ${angleOf(latest)}${under ? ` over ${angleOf(under)}` : ""}`;
}

export function captionsOf(sweep: Sweep, site: string, widthPx: number): Captions {
  const { kind, latest, columns } = sweep;
  if (!latest) return { left: site, right: "" };
  const cut = cutOf(sweep, latest);
  const isWide = widthPx > 560;
  return {
    left: isWide ? `${site}   ${cut}` : cut,
    right: `${isWide ? latest.time.slice(0, 10) : ""} ${clockOf(latest.time)} UTC`,
    ticks: kind === "columns" ? timesOf(columns, widthPx) : [],
  };
}

/** A line is drawn only where it is within the plot. */
function drawWithin(pen: Pen, view: Projection, pointAt: (share: number) => [x: number, y: number]): void {
  const { left, right, bottom, top } = view.shown;
  let run: [number, number][] = [];
  for (let step = 0; step <= 721; step++) {
    const [x, y] = pointAt(step / 720);
    if (step <= 720 && x >= left && x <= right && y >= bottom && y <= top) run.push([view.xPx(x), view.yPx(y)]);
    else {
      if (run.length > 1) pen.line(run);
      run = [];
    }
  }
}

const polar = (distanceM: number, turns: number): [number, number] => [
  distanceM * Math.sin(2 * Math.PI * turns),
  distanceM * Math.cos(2 * Math.PI * turns),
];

function drawRings(pen: Pen, view: Projection): void {
  const { shown, whole, box } = view;
  const [, stepM] = roundSteps(
    0,
    Math.min(shown.right - shown.left, shown.top - shown.bottom) / 2,
    box.width < 500 ? 3 : 6,
  );
  const [middleX, middleY] = [(shown.left + shown.right) / 2, (shown.bottom + shown.top) / 2];
  const hasRadar = shown.left < 0 && shown.right > 0 && shown.bottom < 0 && shown.top > 0;
  const turns = hasRadar ? 0.375 : Math.atan2(middleX, middleY) / (2 * Math.PI);
  pen.colour(GRID);
  for (let spoke = 0; spoke < 12; spoke++) drawWithin(pen, view, (share) => polar(share * whole.top, spoke / 12));
  const label = (words: string, [x, y]: [number, number], dropPx: number) => {
    const [xPx, yPx] = [view.xPx(x), view.yPx(y) + dropPx];
    if (xPx < box.x + 20 || xPx > box.x + box.width - 20 || yPx < box.y + 10 || yPx > box.y + box.height) return;
    pen.colour("rgba(13,17,23,0.65)");
    pen.box(xPx - 3.5 * words.length - 3, yPx - 12, 7 * words.length + 6, 16);
    pen.colour(INK);
    pen.text(words, xPx, yPx, "center");
  };
  for (let ringM = stepM; ringM <= 1.005 * whole.top; ringM += stepM) {
    pen.colour(GRID);
    drawWithin(pen, view, (share) => polar(ringM, share));
    label(`${Number((ringM / 1000).toPrecision(6))} km`, polar(ringM, turns), 4);
  }
  label("N", [0, whole.top], 16);
}

function drawAxes(pen: Pen, view: Projection, ticks: Captions["ticks"] = []): void {
  const { shown, box } = view;
  const floor = box.y + box.height;
  for (const km of roundSteps(shown.bottom / 1000, shown.top / 1000, 7)) {
    const y = view.yPx(1000 * km);
    pen.colour(GRID);
    pen.box(box.x, Math.round(y), box.width, 1);
    pen.colour(FAINT);
    pen.text(`${km} km`, box.x - 5, y + 4, "right");
  }
  const across =
    view.kind === "rhi"
      ? roundSteps(shown.left / 1000, shown.right / 1000, box.width / 80).map((km) => ({
          at: 1000 * km,
          label: `${km} km`,
        }))
      : ticks.map(({ share, label }) => ({ at: share, label }));
  for (const { at, label } of across.filter((tick) => tick.at >= shown.left && tick.at <= shown.right)) {
    pen.colour(GRID);
    pen.box(Math.round(view.xPx(at)), box.y, 1, box.height);
    pen.colour(FAINT);
    pen.text(label, Math.min(view.xPx(at), view.widthPx - 3.5 * label.length), floor + 16, "center");
  }
}

function drawBar(pen: Pen, { widthPx, heightPx }: Projection, scale: Scale, hasFlags: boolean): void {
  const width = Math.min(widthPx - 48, 760);
  const [x, y] = [Math.round((widthPx - width) / 2), heightPx - 40];
  for (let column = 0; column < width; column++) {
    pen.colour(`rgb(${scale.colourAt((column + 0.5) / width).join(",")})`);
    pen.box(x + column, y, 1, 11);
  }
  const isCrowded = scale.ticks.some(({ label }) => 6.5 * label.length > width / scale.ticks.length);
  pen.colour(FAINT);
  scale.ticks.forEach(({ share, label }, at) => {
    pen.box(Math.round(x + share * (width - 1)), y + 11, 1, 3);
    pen.text(label, x + share * width, y + (isCrowded && at % 2 ? 38 : 26), "center");
  });
  const hasKey = hasFlags && width > 560;
  pen.colour(INK);
  pen.text(scale.unit ? `${scale.title} (${scale.unit})` : scale.title, x, y - 7, "left");
  if (!hasKey) return;
  pen.colour(`#${BLANKS.overlaid}`);
  for (const stripe of [0, 5, 10]) pen.box(x + width - 150 + stripe, y - 17, 3, 11);
  pen.colour(`#${BLANKS.hidden}`);
  pen.box(x + width - 62, y - 17, 13, 11);
  pen.colour(FAINT);
  pen.text("overlaid", x + width - 132, y - 7, "left");
  pen.text("hidden", x + width - 44, y - 7, "left");
}

export function drawOverlay(
  pen: Pen,
  view: Projection,
  scale: Scale,
  latest: Ray | undefined,
  captions: Captions,
): void {
  const { box, widthPx, heightPx } = view;
  pen.colour(`#${PAPER}`);
  pen.box(0, 0, widthPx, box.y);
  pen.box(0, box.y + box.height, widthPx, heightPx - box.y - box.height);
  pen.box(0, 0, box.x, heightPx);
  pen.box(box.x + box.width, 0, widthPx - box.x - box.width, heightPx);
  if (view.kind === "ppi") drawRings(pen, view);
  else drawAxes(pen, view, captions.ticks);
  pen.colour(INK);
  pen.text(captions.left, 12, 20, "left");
  pen.text(captions.right, widthPx - 12, 20, "right");
  drawBar(pen, view, scale, latest?.flags !== undefined);
}
