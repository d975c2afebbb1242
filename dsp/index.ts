export type { Dwell, ScanPosition, SweepMode } from "./data/dwell.ts";
export { EchoClass, FIELDS, type FieldName, GateFlag, type Radial } from "./data/radial.ts";
export { Pipeline } from "./pipeline.ts";
export { RadialProducts } from "./products/radial-products.ts";
