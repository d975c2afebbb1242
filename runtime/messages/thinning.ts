import type { Config } from "../../config/schema/index.ts";
import { fieldEntries, type Radial } from "../../dsp/data/radial.ts";
import { NO_VALUE, type ScaledField } from "../../dsp/data/resolution.ts";
import type { PackedField, PackedRadial } from "./packing.ts";
import { scaledRadial } from "./radial-record.ts";

/** 0 is no value, and the other 255 steps span the radial's values. Each step is a whole number of the field's own. */
function inOneByte({ scale, data }: ScaledField): PackedField {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const count of data) if (count !== NO_VALUE) [least, most] = [Math.min(least, count), Math.max(most, count)];
  const step = Math.max(Math.ceil((most - least) / 254), 1);
  const bytes = new Uint8Array(data.length).map((_, gate) =>
    data[gate] === NO_VALUE ? 0 : 1 + Math.round((data[gate] - least) / step),
  );
  return { scale: step * scale, offset: least <= most ? (least - step) * scale : 0, data: bytes };
}

/** A radial as the config wants it sent. Undefined if it wants none. */
export function thinned(
  radial: Radial,
  { fields: wanted, gate_step: step, bits, flags }: Config["mqtt"]["radials"],
): PackedRadial | undefined {
  if (wanted?.length === 0) return undefined;
  const isKept = (_: number, gate: number) => gate % step === 0;
  const entries = fieldEntries(radial.fields).filter(([name]) => wanted?.includes(name) ?? true);
  const { flags: allFlags, ...scaled } = scaledRadial({
    ...radial,
    gateSpacingM: step * radial.gateSpacingM,
    fields: Object.fromEntries(entries.map(([name, values]) => [name, step === 1 ? values : values.filter(isKept)])),
    flags: step === 1 ? radial.flags : radial.flags.filter(isKept),
  });
  const fields =
    bits === 16
      ? scaled.fields
      : Object.fromEntries(fieldEntries(scaled.fields).map(([name, field]) => [name, inOneByte(field)]));
  return { ...scaled, fields, ...(flags && { flags: allFlags }) };
}
