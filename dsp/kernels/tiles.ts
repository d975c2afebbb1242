// A series holds one channel's complex values, pulse by pulse or bin by bin, for every gate. It is cut into tiles of
// 16 gates, so that a kernel works on whole vectors within memory that stays in the cache.
import { planeLength } from "./kernels.ts";

export const TILE_GATES = 16;
/** From a value's real part to its imaginary part, and to the next value of the same gate. */
export const TO_IM = TILE_GATES;
export const TO_NEXT = 2 * TILE_GATES;

export const seriesLength = (points: number, gates: number): number => 2 * points * planeLength(gates);

/** Where a gate's first value is. */
export const startOf = (points: number, gate: number): number => (gate >> 4) * points * TO_NEXT + (gate & 15);

/** The same, where the values are real. A gate's next one is `TILE_GATES` further on. */
export const realStartOf = (points: number, gate: number): number => (gate >> 4) * points * TILE_GATES + (gate & 15);

export const normAt = (series: Float32Array, at: number): number =>
  series[at] * series[at] + series[at + TO_IM] * series[at + TO_IM];
