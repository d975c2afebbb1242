// A radial as it travels.
import { Encoder } from "cbor-x";
import type { FieldName } from "../../dsp/data/radial.ts";
import type { ScaledField } from "../../dsp/data/resolution.ts";
import type { RadialHeader } from "./radial-record.ts";
import type { RadialStamp } from "./topics.ts";

// Plain maps and the typed arrays of RFC 8746, which any CBOR library reads.
const encoder = new Encoder({ useRecords: false, mapsAsObjects: true, variableMapSize: true });

/** A value is `offset` + `scale` × data. In bytes 0 is no value, and in int16 −32768 is. */
export type PackedField = ScaledField | { scale: number; offset: number; data: Uint8Array };

export interface PackedRadial extends RadialHeader {
  fields: Partial<Record<FieldName, PackedField>>;
  flags?: Uint16Array;
}

export const encodeRadial = (radial: PackedRadial & RadialStamp): Buffer => Buffer.from(encoder.encode(radial));
