// Runs the products on moments that come from a file. They were built for our own radials, which have an SNR, a count of
// pulses, every polarimetric field and no value in noise. So they are given a stand-in that has those, and afterwards
// the radial gets back the moments that the file had.
import type { Config } from "../../config/schema/index.ts";
import { selectAt } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import { copyOf, type FieldName, fieldEntries, GateFlag, type Radial } from "../data/radial.ts";
import { depolarisationOf } from "../moments/depolarisation.ts";
import { DEFAULT_VELOCITY_SQI, falseAlarmSnr, falseAlarmSqi } from "../moments/detection.ts";
import { toDb } from "../physics/units.ts";
import type { Screening } from "../screening/screening.ts";
import { productFieldsOf, RadialProducts } from "./radial-products.ts";

/** Operational radars take 20 to 100 pulses for a ray. The fewer, the more scatter the screening allows weather. */
const USUAL_PULSES = 32;
/** Beyond this many, the threshold of noise is set by how well the noise is known, and not by its scatter. */
const MOST_PULSES = 1024;
const USUAL_NYQUIST_MPS = 10;
/** The weakest echo of a sweep lies at the noise, but for this share of outliers. */
const WEAKEST_SHARE = 0.005;
/** A sweep may have only strong echo. Even a small radar's noise is under this reflectivity at 1 km. */
const MOST_NOISE_DBZ = -20;

/** Some radars leave the noise in their SNR, so that noise alone reads about 0 dB. Up to this, an echo must be coherent too. */
const LEAST_INCOHERENT_SNR_DB = 3;

/** What noise alone gives in one sweep. */
interface Noise {
  /** At 1 km. It is NaN in a sweep with no reflectivity, such as the Doppler half of a split cut. */
  dbz: number;
  /** It seldom passes these. */
  snrDb: number;
  sqi: number;
}

const PRODUCT_FLAGS = GateFlag.extinguished | GateFlag.nonWeather | GateFlag.suspect | GateFlag.insects;

/** The moments that each product needs. */
const NEEDS: Partial<Record<FieldName, FieldName[]>> = {
  PHIDP_F: ["DBZH", "PHIDP"],
  KDP: ["DBZH", "PHIDP"],
  PIA: ["DBZH", "PHIDP"],
  DBZH_AC: ["DBZH", "PHIDP"],
  ZDR_AC: ["DBZH", "PHIDP", "ZDR"],
  HCLASS: ["DBZH", "ZDR", "RHOHV"],
  RATE: ["DBZH"],
  LWC: ["DBZH"],
  VRADDH: ["VRADH"],
};
const OF_LOSS: FieldName[] = ["PIA", "DBZH_AC", "ZDR_AC"];

/** The products that can be made from those fields. */
export const productsFrom = (names: readonly string[]): FieldName[] =>
  fieldEntries(NEEDS).flatMap(([name, needs]) => (needs.every((need) => names.includes(need)) ? name : []));

/** What the reflectivity of a gate would be at 1 km, for the same power. */
const atOneKm = (radial: Radial, dbz: number, gate: number): number =>
  dbz - 20 * Math.log10(Math.max(gateRangeM(radial, gate), radial.gateSpacingM / 2) / 1000);

function noiseDbzOf(radials: readonly Radial[]): number {
  const levels = new Float32Array(radials.length * radials[0].gates);
  let count = 0;
  for (const radial of radials) {
    radial.fields.DBZH?.forEach((dbz, gate) => {
      if (!Number.isNaN(dbz)) levels[count++] = atOneKm(radial, dbz, gate);
    });
  }
  if (count === 0) return Number.NaN;
  return Math.min(selectAt(levels.subarray(0, count), Math.floor(WEAKEST_SHARE * count)), MOST_NOISE_DBZ);
}

/** The radial that each stand-in is for. */
const originals = new WeakMap<Radial, Radial>();

export class StoredMoments {
  readonly #config: Config;
  readonly #products: RadialProducts;
  readonly #isLossKnown: boolean;

  constructor(config: Config, screening: Screening, isLossKnown: boolean, previous?: StoredMoments) {
    this.#config = config;
    this.#products = new RadialProducts(config, screening);
    this.#isLossKnown = isLossKnown;
    if (previous) this.#products.follow(previous.#products);
  }

  /** The stand-ins of one sweep, with their products. `asStored` turns each back. */
  *process(radials: readonly Radial[]): Generator<Radial> {
    if (!this.#config.products.enabled) return yield* radials;
    const pulses = Math.min(radials[radials.length >> 1].pulses || USUAL_PULSES, MOST_PULSES);
    const rate = this.#config.processing.false_alarm_rate;
    const noise: Noise = {
      dbz: noiseDbzOf(radials),
      snrDb: toDb(falseAlarmSnr(pulses, rate)),
      sqi: falseAlarmSqi(pulses, rate),
    };
    for (const stored of radials) {
      const radial = copyOf(this.#products.add(standInFor(stored, noise)));
      const made = productsFrom(Object.keys(stored.fields)).filter(
        (name) => this.#isLossKnown || !OF_LOSS.includes(name),
      );
      for (const name of productFieldsOf(true)) if (!made.includes(name)) delete radial.fields[name];
      originals.set(radial, stored);
      yield radial;
    }
  }
}

/** Many radars store a value in every gate, noise or not, and some censor only their reflectivity. */
function censorNoise({ fields, flags, gates }: Radial, noise: Noise): void {
  const { DBZH, SNRH, SQIH, VRADH } = fields;
  const planes = Object.values(fields);
  for (let gate = 0; gate < gates; gate++) {
    const snrDb = SNRH?.[gate] ?? Number.NaN;
    const sqi = SQIH?.[gate] ?? Number.NaN;
    const isEmpty = flags[gate] & GateFlag.noise && Number.isNaN(DBZH?.[gate]) && !Number.isNaN(noise.dbz);
    if (isEmpty || snrDb < noise.snrDb || (sqi < noise.sqi && snrDb < LEAST_INCOHERENT_SNR_DB)) {
      flags[gate] |= GateFlag.noise;
      for (const values of planes) values[gate] = Number.NaN;
    } else if (sqi < DEFAULT_VELOCITY_SQI && VRADH && !Number.isNaN(VRADH[gate])) {
      flags[gate] |= GateFlag.incoherent;
      VRADH[gate] = Number.NaN;
    }
  }
}

function standInFor(stored: Radial, noise: Noise): Radial {
  const radial = copyOf(stored);
  const { fields, flags, gates } = radial;
  const remade = productsFrom(Object.keys(fields));
  for (const name of remade) delete fields[name];
  if (remade.includes("RATE")) for (let gate = 0; gate < gates; gate++) flags[gate] &= ~PRODUCT_FLAGS;
  censorNoise(radial, noise);
  const { DBZH, SNRH, ZDR, PHIDP, RHOHV } = fields;
  fields.SNRH = DBZH?.map((dbz, gate) => {
    const givenDb = SNRH?.[gate] ?? Number.NaN;
    return Number.isNaN(givenDb + dbz) ? atOneKm(radial, dbz, gate) - noise.dbz : givenDb;
  });
  if (!DBZH) delete fields.SNRH;
  if (PHIDP || RHOHV) {
    for (const name of ["ZDR", "PHIDP", "RHOHV"] as const) fields[name] ??= new Float32Array(gates).fill(Number.NaN);
    if (!ZDR) radial.depolarisation = RHOHV?.map((rhohv) => depolarisationOf(0, rhohv));
  }
  radial.pulses ||= USUAL_PULSES;
  radial.nyquistMps ||= USUAL_NYQUIST_MPS;
  return radial;
}

/** The file's own moments, with the products that were made from them. Any other radial is returned as it is. */
export function asStored(radial: Radial): Radial {
  const stored = originals.get(radial);
  if (!stored) return radial;
  const fields = { ...stored.fields };
  for (const name of productsFrom(Object.keys(fields))) {
    const values = radial.fields[name];
    if (values) fields[name] = values;
    else delete fields[name];
  }
  return { ...radial, fields, pulses: stored.pulses, nyquistMps: stored.nyquistMps };
}
