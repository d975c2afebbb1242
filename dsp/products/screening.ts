export { Screen } from "../screening/kinds.ts";
export { Screening } from "../screening/screening.ts";

export const wrapDegrees = (deg: number): number => deg - 360 * Math.round(deg / 360);

export interface Moments {
  DBZH: Float32Array;
  SNRH: Float32Array;
  ZDR: Float32Array;
  PHIDP: Float32Array;
  RHOHV: Float32Array;
}
