import { FIELDS, type FieldName } from "./radial.ts";

export const NO_VALUE = -32_768;
const LARGEST = 32_767;

/** A field as whole numbers: value = data × scale. Every output goes through this, so they all agree. */
export interface ScaledField {
  scale: number;
  data: Int16Array;
}

/** Rounds to the field's resolution, or to a coarser one where its values would not fit otherwise. */
export function quantise(name: FieldName, values: Float32Array): ScaledField {
  const { length } = values;
  let largest = 0;
  for (let gate = 0; gate < length; gate++) {
    const size = Math.abs(values[gate]);
    if (size > largest && size < Number.POSITIVE_INFINITY) largest = size;
  }
  let steps = 10 ** FIELDS[name].decimals;
  while (largest * steps > LARGEST) steps /= 10;

  const data = new Int16Array(length);
  for (let gate = 0; gate < length; gate++) {
    const value = values[gate];
    data[gate] = Math.abs(value) <= largest ? Math.floor(value * steps + 0.5) : NO_VALUE;
  }
  // Rounding must not carry a phase out of (-180, 180].
  if (name === "PHIDP") for (let gate = 0; gate < length; gate++) if (data[gate] === -180 * steps) data[gate] *= -1;
  return { scale: 1 / steps, data };
}

export function restore({ scale, data }: ScaledField): (number | null)[] {
  // Dividing by 100 gives the double nearest to 31.25; multiplying by 0.01 does not.
  const steps = scale < 1 ? Math.round(1 / scale) : 1 / scale;
  const values = new Array<number | null>(data.length);
  for (let gate = 0; gate < data.length; gate++) values[gate] = data[gate] === NO_VALUE ? null : data[gate] / steps;
  return values;
}
