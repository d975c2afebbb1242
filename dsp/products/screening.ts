// Tells weather from ground, insects and birds, whose H and V are poorly correlated or whose phase jumps from gate to gate.
import type { Config } from "../../config/schema/index.ts";
import { GateFlag, type Radial } from "../data/radial.ts";

const LEAST_RHOHV = 0.78;
/** Noise, and melting snow, lower what weather can show. */
const LEAST_DOUBTFUL_RHOHV = 0.6;
const STRONG_SNR_DB = 10;
const MOST_TEXTURE_DEG = 25;
const NEIGHBOURS = 3;
const INSECT_ZDR_DB = 6;
const INSECT_DBZ = 30;

/** `weather` may be too weak to have ZDR, PHIDP and RHOHV. */
export const Screen = { unknown: 0, weather: 1, other: 2 } as const;

export const wrapDegrees = (deg: number): number => deg - 360 * Math.round(deg / 360);

export interface Moments {
  DBZH: Float32Array;
  SNRH: Float32Array;
  ZDR: Float32Array;
  PHIDP: Float32Array;
  RHOHV: Float32Array;
}

/** The one decision on what each gate's echo is, which phase, attenuation, rain and wind all obey. */
export class Screening {
  readonly #settings: Config["products"]["screening"];
  #kinds = new Uint8Array(0);

  constructor(config: Config) {
    this.#settings = config.products.screening;
  }

  /** Each gate's `Screen`, valid until the next call. It sets `flags` too. `celsius` is each gate's temperature. */
  decide({ fields, gates }: Radial, celsius: Float32Array, flags: Uint16Array): Uint8Array {
    if (this.#kinds.length < gates) this.#kinds = new Uint8Array(gates);
    const kinds = this.#kinds.subarray(0, gates);
    const { DBZH, SNRH, ZDR, PHIDP, RHOHV } = fields;
    if (this.#settings.enabled && DBZH && SNRH && ZDR && PHIDP && RHOHV)
      screen({ DBZH, SNRH, ZDR, PHIDP, RHOHV }, (gate) => celsius[gate] > -2 && celsius[gate] < 5, kinds);
    else
      for (let gate = 0; gate < gates; gate++)
        kinds[gate] = Number.isNaN(SNRH?.[gate]) ? Screen.unknown : Screen.weather;
    for (let gate = 0; gate < gates; gate++) if (kinds[gate] === Screen.other) flags[gate] |= GateFlag.nonWeather;
    return kinds;
  }
}

function screen(
  { DBZH, SNRH, ZDR, PHIDP, RHOHV }: Moments,
  isMelting: (gate: number) => boolean,
  out: Uint8Array,
): void {
  for (let gate = 0; gate < out.length; gate++) {
    if (Number.isNaN(RHOHV[gate] + PHIDP[gate])) {
      out[gate] = Screen.unknown;
      continue;
    }
    // The texture is a median: it is high when most neighbours differ, so one bad gate condemns no other.
    let unlike = 0;
    let alike = 0;
    for (let near = Math.max(gate - NEIGHBOURS, 0); near <= Math.min(gate + NEIGHBOURS, out.length - 1); near++) {
      const stepDeg = Math.abs(wrapDegrees(PHIDP[near] - PHIDP[gate]));
      if (stepDeg > MOST_TEXTURE_DEG) unlike++;
      else if (stepDeg >= 0 && near !== gate) alike++;
    }
    const isPoor =
      RHOHV[gate] < LEAST_RHOHV &&
      (RHOHV[gate] < LEAST_DOUBTFUL_RHOHV || (SNRH[gate] >= STRONG_SNR_DB && !isMelting(gate)));
    const isInsects = ZDR[gate] > INSECT_ZDR_DB && DBZH[gate] < INSECT_DBZ;
    out[gate] = isPoor || isInsects || unlike > alike + 1 ? Screen.other : Screen.weather;
  }
}
