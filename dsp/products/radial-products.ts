import type { Config } from "../../config/schema/index.ts";
import { Cache } from "../data/cache.ts";
import { gateRangeM } from "../data/dwell.ts";
import { EchoClass, type FieldName, GateFlag, type Radial } from "../data/radial.ts";
import { beamHeightM } from "../physics/propagation.ts";
import { accumulatePhase, constrainZdr, lossesPerDeg, shareByReflectivity } from "./attenuation.ts";
import { classOf } from "./classes.ts";
import { PhaseProfile } from "./phase-profile.ts";
import { type RainEstimator, rainEstimatorOf } from "./rain-rate.ts";
import { type Moments, Screen, Screening } from "./screening.ts";
import { SystemPhase } from "./system-phase.ts";
import { celsiusAt, freezingHeightOf } from "./temperature.ts";

/** Rain is carried a little above the freezing level, and melting snow absorbs too. */
const LEAST_LIQUID_C = -3;
/** Under this loss, an empty gate is as empty as it looks. */
const LEAST_EXTINCTION_DB = 3;

const DUAL_PRODUCTS = ["PHIDP_F", "KDP", "PIA", "DBZH_AC", "ZDR_AC", "HCLASS", "RATE", "LWC"] as const;
const SINGLE_PRODUCTS = ["RATE", "LWC"] as const;

export const productFieldsOf = (isDual: boolean): readonly FieldName[] => (isDual ? DUAL_PRODUCTS : SINGLE_PRODUCTS);

function buffersOf(gates: number) {
  const planes = DUAL_PRODUCTS.map((name) => [name, new Float32Array(gates)]);
  return {
    out: Object.fromEntries(planes) as Record<(typeof DUAL_PRODUCTS)[number], Float32Array>,
    flags: new Uint16Array(gates),
    celsius: new Float32Array(gates),
    liquidPhaseDeg: new Float32Array(gates),
    screened: new Uint8Array(gates),
    sizes: new Int32Array(gates),
    profile: new PhaseProfile(gates),
  };
}

/** Adds to each radial what can be had from it alone: KDP, the correction for attenuation, classes and rain. */
export class RadialProducts {
  /** The phase at the start of the last radial's rain, and where that is; NaN if it had none. */
  rainStart = { phaseDeg: Number.NaN, rangeM: Number.NaN };
  readonly #settings: Config["products"];
  readonly #frequencyMhz: number;
  readonly #freezingHeightM: number;
  readonly #losses: { alpha: number; beta: number };
  readonly #estimators: RainEstimator[];
  readonly #screening: Screening;
  #systemPhase = new SystemPhase();
  readonly #buffers = new Cache<ReturnType<typeof buffersOf>>(64);

  constructor(config: Config, screening = new Screening(config)) {
    this.#screening = screening;
    const { attenuation, rain } = config.products;
    this.#settings = config.products;
    this.#frequencyMhz = config.radar.frequency_mhz;
    this.#freezingHeightM = freezingHeightOf(config);
    this.#losses =
      attenuation.method === "none" ? { alpha: 0, beta: 0 } : lossesPerDeg(attenuation, this.#frequencyMhz);
    this.#estimators = [false, true].map((isDual) => rainEstimatorOf(rain, this.#frequencyMhz, isDual));
  }

  forget(): void {
    this.#systemPhase = new SystemPhase();
  }

  /** The result's new arrays are valid until the next call. */
  add(radial: Radial): Radial {
    if (!this.#settings.enabled) return radial;
    const { DBZH, SNRH, ZDR, PHIDP, RHOHV } = radial.fields;
    const buffers = this.#buffers.get(String(radial.gates), () => buffersOf(radial.gates));
    const { out, flags } = buffers;
    flags.set(radial.flags);
    for (const name of DUAL_PRODUCTS) out[name].fill(Number.NaN);
    if (!DBZH || !SNRH) return radial;
    const { celsius, screened } = buffers;
    for (let gate = 0; gate < radial.gates; gate++) {
      celsius[gate] = celsiusAt(this.#freezingHeightM, beamHeightM(gateRangeM(radial, gate), radial.elevationDeg));
    }
    screened.set(this.#screening.decide(radial, celsius, flags));
    if (!ZDR || !PHIDP || !RHOHV) {
      this.#estimateRain(this.#estimators[0], DBZH, buffers);
      return { ...radial, fields: { ...radial.fields, RATE: out.RATE, LWC: out.LWC }, flags };
    }
    const moments = { DBZH, SNRH, ZDR, PHIDP, RHOHV };
    this.#followPhase(radial, moments, buffers);
    this.#correctAndClassify(radial, moments, buffers);
    this.#estimateRain(this.#estimators[1], out.DBZH_AC, buffers);
    return { ...radial, fields: { ...radial.fields, ...out }, flags };
  }

  #followPhase(
    radial: Radial,
    moments: Moments,
    { out, profile, screened, celsius, sizes, liquidPhaseDeg }: ReturnType<typeof buffersOf>,
  ): void {
    const { kdp: windows, attenuation } = this.#settings;
    const { alpha, beta } = this.#losses;
    const startDeg = profile.take(moments, screened, radial.gateSpacingM, alpha);
    this.rainStart = {
      phaseDeg: startDeg,
      rangeM: profile.count > 0 ? gateRangeM(radial, profile.gates[0]) : Number.NaN,
    };
    if (profile.count === 0) return void out.PIA.fill(0);
    const originDeg = this.#systemPhase.originDeg(startDeg);
    profile.fit(
      (gate, phaseDeg) => moments.DBZH[gate] + alpha * Math.max(phaseDeg - originDeg, 0),
      windows,
      radial.gateSpacingM,
      out.KDP,
    );
    for (let at = 0; at < profile.count; at++) out.PHIDP_F[profile.gates[at]] = profile.phasesDeg[at] - originDeg;
    accumulatePhase(profile, originDeg, (gate) => celsius[gate] > LEAST_LIQUID_C, sizes, liquidPhaseDeg);
    for (let gate = 0; gate < radial.gates; gate++) out.ZDR_AC[gate] = moments.ZDR[gate] + beta * liquidPhaseDeg[gate];
    if (attenuation.constrain_zdr && beta > 0) constrainZdr(profile, liquidPhaseDeg, moments.DBZH, out.ZDR_AC);
    for (let gate = 0; gate < radial.gates; gate++) out.PIA[gate] = alpha * liquidPhaseDeg[gate];
    if (attenuation.method === "zphi") shareByReflectivity(profile, moments.DBZH, out.PIA);
  }

  #correctAndClassify(
    radial: Radial,
    { DBZH, SNRH, ZDR, RHOHV }: Moments,
    { out, flags, screened, celsius, profile }: ReturnType<typeof buffersOf>,
  ): void {
    const { attenuation } = this.#settings;
    if (profile.count === 0) out.ZDR_AC.set(ZDR);
    // The reflectivity that equals the noise at 1 m, as the last echo showed it.
    let noiseDbz = Number.NaN;
    let lastEcho = -1;
    for (let gate = 0; gate < radial.gates; gate++) {
      if (!Number.isNaN(SNRH[gate])) {
        lastEcho = gate;
        noiseDbz = Number.NaN;
        out.DBZH_AC[gate] = DBZH[gate] + out.PIA[gate];
        if (screened[gate] === Screen.other) {
          out.HCLASS[gate] = EchoClass.nonWeather;
        } else if (screened[gate] === Screen.weather && !Number.isNaN(DBZH[gate] + RHOHV[gate])) {
          out.HCLASS[gate] = classOf(
            out.DBZH_AC[gate],
            celsius[gate],
            out.ZDR_AC[gate],
            out.KDP[gate],
            RHOHV[gate],
            this.#frequencyMhz,
          );
        }
        continue;
      }
      const isDim = flags[gate] & GateFlag.noise && out.PIA[gate] >= LEAST_EXTINCTION_DB && lastEcho >= 0;
      if (isDim && Number.isNaN(noiseDbz))
        noiseDbz = DBZH[lastEcho] - SNRH[lastEcho] - 20 * Math.log10(gateRangeM(radial, lastEcho));
      const hiddenDbz = isDim ? noiseDbz + 20 * Math.log10(gateRangeM(radial, gate)) + out.PIA[gate] : Number.NaN;
      if (hiddenDbz > attenuation.extinct_dbz) flags[gate] |= GateFlag.extinguished;
      else out.PIA[gate] = Number.NaN;
    }
  }

  #estimateRain(estimator: RainEstimator, dbz: Float32Array, { out, screened }: ReturnType<typeof buffersOf>): void {
    const [gate, result] = [
      { dbz: 0, zdrDb: 0, kdp: 0, named: 0 },
      { rate: 0, water: 0 },
    ];
    for (let at = 0; at < dbz.length; at++) {
      if (screened[at] === Screen.other || (Number.isNaN(dbz[at]) && Number.isNaN(out.KDP[at]))) continue;
      gate.dbz = dbz[at];
      gate.zdrDb = out.ZDR_AC[at];
      gate.kdp = out.KDP[at];
      gate.named = out.HCLASS[at];
      estimator(gate, result);
      out.RATE[at] = result.rate;
      out.LWC[at] = result.water;
    }
  }
}
