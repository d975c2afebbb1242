// Cuts each continuous region of a sweep into patches, on a grid of rays and gates.
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { turnDeg } from "../physics/angles.ts";
import type { Regions } from "./continuity.ts";
import { gather, type Patch, patchAlong } from "./patches.ts";

/** The finest grid. Across one of its tiles, a wind of 40 m/s changes the velocity by 2 m/s. */
const TILE_DEG = 3;
const TILES_ALONG = 48;
/** Each coarser grid has tiles this much wider and longer. */
const GROWTH = 1.2;

export interface Tile extends Patch {
  row: number;
  column: number;
}

export const placeOf = ({ row, column }: Tile, size = 1): number =>
  TILES_ALONG * Math.floor(row / size) + Math.floor(column / size);

/** The tiles of each region, by its root. Their velocities are continuous with the root's. */
export function tilesOf(rays: readonly Radial[], turns: Float32Array, regions: Regions): Map<number, Tile[]> {
  const { gates } = rays[0];
  const byRoot = new Map<number, Map<number, Tile>>();
  for (const [index, ray] of rays.entries()) {
    const angleDeg = ray.scan.mode === "rhi" ? ray.elevationDeg : ray.azimuthDeg;
    const row = Math.floor((turnDeg(180, angleDeg) + 180) / TILE_DEG);
    for (let gate = 0, at = index * gates; gate < gates; ) {
      const column = Math.floor((gate * TILES_ALONG) / gates);
      const end = Math.ceil(((column + 1) * gates) / TILES_ALONG);
      let [root, count, gateSum, turnSum] = [-1, 0, 0, 0];
      for (; gate < end; gate++, at++) {
        if (Number.isNaN(turns[at])) continue;
        const own = regions.rootOf(at);
        if (count > 0 && own !== root) break;
        root = own;
        count++;
        gateSum += gate;
        turnSum += turns[at] + regions.folds[at];
      }
      if (count === 0) continue;
      const patch = patchAlong(ray, gateRangeM(ray, gateSum / count), (2 * ray.nyquistMps * turnSum) / count, count);
      const [tile, tiles] = [Object.assign(patch, { row, column }), byRoot.get(root) ?? new Map<number, Tile>()];
      gather(tiles, placeOf(tile), tile);
      byRoot.set(root, tiles);
    }
  }
  return new Map([...byRoot].map(([root, tiles]) => [root, [...tiles.values()]]));
}

/** The same regions on the finest grid that leaves at most `most` patches, which must be no fewer than the regions. */
export function coarsened(regions: readonly Tile[][], most: number): Patch[][] {
  let size = 1;
  const countOf = (tiles: Tile[]) => new Set(tiles.map((tile) => placeOf(tile, size))).size;
  while (regions.reduce((sum, tiles) => sum + countOf(tiles), 0) > most) size *= GROWTH;
  return regions.map((tiles) => {
    const merged = new Map<number, Tile>();
    for (const tile of tiles) gather(merged, placeOf(tile, size), tile);
    return [...merged.values()];
  });
}
