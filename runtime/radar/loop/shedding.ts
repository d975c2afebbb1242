import { type Dwell, rangeGatesOf } from "../../../dsp/data/dwell.ts";
import { FIELDS, type FieldName, GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import type { ShedWork } from "./governor.ts";

const POLARIMETRIC: readonly FieldName[] = ["ZDR", "PHIDP", "RHOHV"];

/** The part of a dwell that is still processed. Its samples are moved up in place. */
export function narrowed(dwell: Dwell, shed: readonly ShedWork[]): Dwell {
  const channels = shed.includes("polarimetry") ? 1 : dwell.channels;
  const gates = dwell.gates - (shed.includes("far-gates") ? rangeGatesOf(dwell) >> 1 : 0);
  if (channels === dwell.channels && gates === dwell.gates) return dwell;
  for (let row = 1; row < dwell.pulses * channels; row++) {
    const from = 2 * dwell.gates * (Math.floor(row / channels) * dwell.channels + (row % channels));
    dwell.samples.copyWithin(2 * row * gates, from, from + 2 * gates);
  }
  return { ...dwell, channels, gates, samples: dwell.samples.subarray(0, 2 * dwell.pulses * channels * gates) };
}

/** Gives the radial of a narrowed dwell its usual shape, so that a consumer meets only missing values and a flag. */
export class Widener {
  #values = new Float32Array(0);
  #flags = new Uint16Array(0);

  /** `products` are the fields that were left out. The result is valid until the next call. */
  widened(radial: Radial, narrow: Dwell, whole: Dwell, products: readonly FieldName[]): Radial {
    const gates = narrow.gates < whole.gates ? Math.max(rangeGatesOf(whole), radial.gates) : radial.gates;
    const lacksV = narrow.channels < whole.channels && !radial.fields.ZDR;
    if (this.#flags.length < gates) {
      this.#values = new Float32Array(Object.keys(FIELDS).length * gates);
      this.#flags = new Uint16Array(gates);
    }
    const names = [...(Object.keys(radial.fields) as FieldName[]), ...(lacksV ? POLARIMETRIC : []), ...products];
    const fields = names.map((name, index) => {
      const values = this.#values.subarray(index * gates, (index + 1) * gates).fill(Number.NaN);
      values.set(radial.fields[name] ?? []);
      return [name, values];
    });
    const flags = this.#flags.subarray(0, gates).fill(GateFlag.shed);
    for (let gate = 0; gate < radial.gates; gate++)
      flags[gate] = radial.flags[gate] | (lacksV || products.length > 0 ? GateFlag.shed : 0);
    const noiseDbm = lacksV ? [...radial.noiseDbm, null] : radial.noiseDbm;
    return { ...radial, gates, fields: Object.fromEntries(fields), flags, noiseDbm };
  }
}
