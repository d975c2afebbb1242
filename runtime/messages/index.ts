export { EchoClass, type FieldName, GateFlag } from "../../dsp/data/radial.ts";
export { WindFlag } from "../../dsp/wind/verdict.ts";
export { decodeMessage, decodeRadial, type Message } from "./codec.ts";
export type { Product } from "./products.ts";
export type { RadialRecord } from "./radial-record.ts";
export type { ConfigMessage, EventMessage, HealthMessage, RadialMessage, StatusMessage } from "./topics.ts";
