import { FIELDS, type FieldName } from "./radial.ts";

export const NO_VALUE = -32_768;
const LARGEST = 32_767;

/** A field as whole numbers: value = data × scale. Every output goes through this, so they all agree. */
export interface ScaledField {
  scale: number;
  data: Int16Array;
}

/** False if a value does not fit. */
function roundInto(data: Int16Array, values: Float32Array, steps: number): boolean {
  for (let gate = 0; gate < values.length; gate++) {
    const scaled = values[gate] * steps;
    if (Math.abs(scaled) <= LARGEST) data[gate] = Math.floor(scaled + 0.5);
    else if (Number.isFinite(scaled)) return false;
    else data[gate] = NO_VALUE;
  }
  return true;
}

/** Rounds to the field's resolution, or to a coarser one where its values would not fit otherwise. */
export function quantise(name: FieldName, values: Float32Array): ScaledField {
  const { length } = values;
  const data = new Int16Array(length);
  let steps = 10 ** FIELDS[name].decimals;
  while (!roundInto(data, values, steps)) steps /= 10;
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
