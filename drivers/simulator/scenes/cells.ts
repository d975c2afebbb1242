import { fromDb } from "../../../dsp/physics/units.ts";
import { quickFromDb } from "../decibels.ts";
import { hash, uniform } from "../random.ts";

/** The field of cells repeats at this distance, so the wind never carries the last one away. */
export const TILE_KM = 160;
const LIFE_SECONDS = 3600;

export interface Cell {
  xKm: number;
  yKm: number;
  radiusKm: number;
  topKm: number;
  peakDbz: number;
  /** Fastest wind of its rotation. */
  swirlMps: number;
  lifePhase: number;
}

/** What the cells add up to at one point. */
interface Convection {
  /** In mm⁶/m³. */
  reflectivity: number;
  /** The same at the foot of its column. */
  atGround: number;
  uMps: number;
  vMps: number;
}

export function scatterCells(key: number, count: number, peakDbz: number): Cell[] {
  return Array.from({ length: count }, (_, index) => {
    const draw = (which: number) => uniform(hash(key, index), which);
    // A third stand in a squall line to the west, so that every seed starts with something to see.
    const isInLine = index % 3 === 0;
    const alongKm = 80 * ((index + 3 * draw(1)) / (count + 2) - 0.5);
    const vigour = isInLine ? 0.6 + 0.4 * draw(2) : draw(2);
    return {
      xKm: isInLine ? -24 + 0.45 * alongKm - 0.006 * alongKm ** 2 + 5 * draw(0) : TILE_KM * draw(0),
      yKm: isInLine ? alongKm : TILE_KM * draw(1),
      radiusKm: 1.5 + 1.3 * vigour + 0.8 * draw(3),
      topKm: 5 + 6 * vigour,
      peakDbz: peakDbz - 18 * (1 - vigour),
      swirlMps: 14 * vigour ** 3 * (draw(4) - 0.3),
      lifePhase: isInLine ? 0.2 * draw(5) : draw(5),
    };
  });
}

const nearestImageKm = (offsetKm: number): number => offsetKm - TILE_KM * Math.round(offsetKm / TILE_KM);

/** Coordinates move with the cells, and x points down the shear, where their rain trails. */
export function convectionAt(cells: Cell[], xKm: number, yKm: number, heightKm: number, seconds: number): Convection {
  const sum = { reflectivity: 0, atGround: 0, uMps: 0, vMps: 0 };
  for (const cell of cells) {
    const dx = nearestImageKm(xKm - cell.xKm) / cell.radiusKm;
    const dy = nearestImageKm(yKm - cell.yKm) / cell.radiusKm;
    const squared = dx * dx + dy * dy;
    if (squared > 100) continue;
    const ageDb = 5 * (Math.cos(2 * Math.PI * (cell.lifePhase + seconds / LIFE_SECONDS)) - 1);
    const distance = Math.hypot(dx > 0 ? dx / 1.8 : dx, dy);
    const outwardDb = 19 * (Math.hypot(distance, 0.4) - 0.4);
    sum.reflectivity += fromDb(cell.peakDbz + ageDb - (outwardDb + 45 * (heightKm / cell.topKm) ** 3));
    sum.atGround += quickFromDb(cell.peakDbz + ageDb - outwardDb);
    // A Lamb-like vortex, with outflow under the core.
    const profile = Math.exp((1 - squared) / 2);
    const outflowMps = 0.5 * cell.topKm * Math.exp(-heightKm);
    sum.uMps += profile * (outflowMps * dx - cell.swirlMps * dy);
    sum.vMps += profile * (outflowMps * dy + cell.swirlMps * dx);
  }
  return sum;
}
