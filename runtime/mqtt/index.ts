export { EchoClass, type FieldName, GateFlag } from "../../dsp/data/radial.ts";
export { WindFlag } from "../../dsp/wind/beam-swinging.ts";
export type { Product } from "../products/messages.ts";
export type { RadialRecord } from "../records/radial.ts";
export { decodeMessage, decodeRadial, type Message } from "./codec.ts";
export type { ConfigMessage, EventMessage, HealthMessage, RadialMessage, StatusMessage } from "./messages.ts";
