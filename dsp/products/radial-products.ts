import type { Config } from "../../config/schema/index.ts";
import { Cache } from "../data/cache.ts";
import { gateRangeM } from "../data/dwell.ts";
import { EchoClass, type FieldName, GateFlag, type Radial } from "../data/radial.ts";
import { fillBeamHeightsM } from "../physics/propagation.ts";
import { Screen } from "../screening/kinds.ts";
import { Screening } from "../screening/screening.ts";
import { accumulatePhase, constrainZdr, lossesPerDeg, shareByReflectivity } from "./attenuation.ts";
import { BrightBand } from "./bright-band.ts";
import { classOf, Zone } from "./classes.ts";
import type { Ray } from "./height-profile.ts";
import { type Layer, MeltingLayer } from "./melting-layer.ts";
import { PhaseCheck, type PhaseFault } from "./phase-faults.ts";
import { type Moments, PhaseProfile } from "./phase-profile.ts";
import { type RainEstimator, rainEstimatorOf } from "./rain-rate.ts";
import { smooth, takeMajority } from "./smoothing.ts";
import { SystemPhase } from "./system-phase.ts";
import { celsiusAt, freezingHeightOf } from "./temperature.ts";

/** Rain is carried a little above the freezing level, and melting snow absorbs too. */
const LEAST_LIQUID_C = -3;
/** Under this loss, an empty gate is as empty as it looks. */
const LEAST_EXTINCTION_DB = 3;
/** The classes' inputs are means over this length, and then the majority over that one rules. A core of 1 km outlasts both. */
const MEAN_M = 600;
const MAJORITY_M = 800;
/** Dry snow and crystals have less. */
const LIGHT_DBZ = 35;
/** A forecast's freezing level is good to about this. */
const MOST_DISAGREEMENT_M = 500;
/** At X band, this much phase stands for 1 dB. */
const LEAST_FALL_DEG = 4;

const DUAL_PRODUCTS = ["PHIDP_F", "KDP", "PIA", "DBZH_AC", "ZDR_AC", "HCLASS", "RATE", "LWC"] as const;
const SINGLE_PRODUCTS = ["RATE", "LWC"] as const;

export const productFieldsOf = (isDual: boolean): readonly FieldName[] => (isDual ? DUAL_PRODUCTS : SINGLE_PRODUCTS);

function buffersOf(gates: number) {
  const plane = () => new Float32Array(gates);
  return {
    out: Object.fromEntries(DUAL_PRODUCTS.map((name) => [name, plane()])) as Record<
      (typeof DUAL_PRODUCTS)[number],
      Float32Array
    >,
    flags: new Uint16Array(gates),
    heightsM: plane(),
    celsius: plane(),
    liquidPhaseDeg: plane(),
    kdpError: plane(),
    /** What the bright band adds to Z, and NaN outside it. */
    excessDb: plane(),
    /** Means along the ray: as measured while the phase is followed, and then corrected. */
    means: { dbz: plane(), zdr: plane(), rhohv: plane() },
    screened: new Uint8Array(gates),
    zones: new Uint8Array(gates),
    classes: new Uint8Array(gates),
    sizes: new Int32Array(gates),
    profile: new PhaseProfile(gates),
  };
}

type Buffers = ReturnType<typeof buffersOf>;

/** Adds to each radial KDP, the correction for attenuation, classes and rain, and what its sweep has shown so far. */
export class RadialProducts {
  /** The phase at the start of the last radial's rain, and where that is; NaN if it had none. */
  rainStart = { phaseDeg: Number.NaN, rangeM: Number.NaN };
  readonly #config: Config;
  readonly #settings: Config["products"];
  readonly #frequencyMhz: number;
  readonly #losses: { alpha: number; beta: number };
  readonly #estimators: RainEstimator[];
  readonly #screening: Screening;
  readonly #band: BrightBand;
  #learnt: ReturnType<typeof unlearnt>;
  readonly #buffers = new Cache<Buffers>(64);

  constructor(config: Config, screening = new Screening(config)) {
    this.#screening = screening;
    const { attenuation, rain } = config.products;
    this.#config = config;
    this.#settings = config.products;
    this.#frequencyMhz = config.radar.frequency_mhz;
    this.#losses =
      attenuation.method === "none" ? { alpha: 0, beta: 0 } : lossesPerDeg(attenuation, this.#frequencyMhz);
    this.#estimators = [false, true].map((isDual) => rainEstimatorOf(rain, this.#frequencyMhz, isDual));
    this.#band = new BrightBand(config.radar.beamwidth_deg);
    this.#learnt = unlearnt(config);
  }

  forget(): void {
    this.#learnt = unlearnt(this.#config);
  }

  /** Takes over the melting layer that was found under the config before. */
  follow(previous: RadialProducts): void {
    this.#learnt.melting.follow(previous.#learnt.melting);
  }

  /** The result's new arrays are valid until the next call. */
  add(radial: Radial): Radial {
    if (!this.#settings.enabled) return radial;
    const { DBZH, SNRH, ZDR, PHIDP, RHOHV } = radial.fields;
    if (!DBZH || !SNRH) return radial;
    const buffers = this.#buffers.get(String(radial.gates), () => buffersOf(radial.gates));
    const { out, flags, heightsM, celsius, screened, means } = buffers;
    const { melting } = this.#learnt;
    const moments = ZDR && PHIDP && RHOHV && { DBZH, SNRH, ZDR, PHIDP, RHOHV };
    const ray = { radial, heightsM, screened, dbz: moments ? out.DBZH_AC : DBZH };
    const half = Math.floor(MEAN_M / 2 / radial.gateSpacingM);
    flags.set(radial.flags);
    for (const name of DUAL_PRODUCTS) out[name].fill(Number.NaN);
    fillBeamHeightsM(radial, radial.elevationDeg, heightsM);
    melting.begin(radial);
    const before = this.#takeLayer(radial, buffers);
    screened.set(this.#screening.decide(radial, celsius, flags));
    smooth(DBZH, screened, half, means.dbz);

    let phaseFault: PhaseFault | undefined;
    if (moments) {
      smooth(moments.ZDR, screened, half, means.zdr);
      smooth(moments.RHOHV, screened, half, means.rhohv);
      this.#findBand(ray, before, buffers);
      phaseFault = this.#followPhase(radial, moments, buffers);
      this.#correct(radial, moments, buffers);
      smooth(out.DBZH_AC, screened, half, means.dbz);
      smooth(out.ZDR_AC, screened, half, means.zdr);
    } else {
      means.rhohv.fill(Number.NaN);
    }
    melting.add(ray);
    const layer = this.#takeLayer(radial, buffers);
    this.#findBand(ray, layer, buffers);
    if (moments) this.#classify(ray, layer, buffers);
    this.#estimateRain(this.#estimators[moments ? 1 : 0], ray.dbz, buffers);
    if (phaseFault) flagFault(phaseFault, this.#settings, buffers);

    const { shown } = melting;
    return {
      ...radial,
      fields: { ...radial.fields, ...(moments ? out : { RATE: out.RATE, LWC: out.LWC }) },
      flags,
      ...(shown && { meltingLayer: { bottomM: shown.bottomM, topM: shown.topM } }),
      ...(phaseFault && { phaseFault }),
    };
  }

  /** Sets each gate's temperature, and returns the melting layer unless the freezing level that is set denies it. */
  #takeLayer({ timeUnixSeconds }: Radial, { heightsM, celsius }: Buffers): Layer | undefined {
    const layer = this.#learnt.melting.at(timeUnixSeconds);
    const freezingHeightM = freezingHeightOf(this.#config, layer);
    for (let gate = 0; gate < celsius.length; gate++) celsius[gate] = celsiusAt(freezingHeightM, heightsM[gate]);
    return layer && Math.abs(layer.topM - freezingHeightM) <= MOST_DISAGREEMENT_M ? layer : undefined;
  }

  #findBand(ray: Ray, layer: Layer | undefined, { excessDb, means }: Buffers): void {
    if (!layer) return void excessDb.fill(Number.NaN);
    this.#band.fillExcess(ray, layer, this.#learnt.melting.profile.stepDb, excessDb);
    for (let gate = 0; gate < excessDb.length; gate++)
      if (!this.#band.holds(excessDb[gate], means.dbz[gate], means.rhohv[gate])) excessDb[gate] = Number.NaN;
  }

  #followPhase(radial: Radial, moments: Moments, buffers: Buffers): PhaseFault | undefined {
    const { out, profile, screened, celsius, sizes, liquidPhaseDeg, excessDb, kdpError, means } = buffers;
    const { kdp: windows, attenuation } = this.#settings;
    const { alpha, beta } = this.#losses;
    const startDeg = profile.take(moments, screened, excessDb, radial.gateSpacingM, alpha);
    this.rainStart = {
      phaseDeg: startDeg,
      rangeM: profile.count > 0 ? gateRangeM(radial, profile.gates[0]) : Number.NaN,
    };
    if (profile.count === 0) return void out.PIA.fill(0);
    const originDeg = this.#learnt.systemPhase.originDeg(startDeg);
    profile.fit(
      (gate, phaseDeg) => moments.DBZH[gate] + alpha * Math.max(phaseDeg - originDeg, 0),
      windows,
      radial.gateSpacingM,
      this.#frequencyMhz,
      out.KDP,
      kdpError,
    );
    const fault = this.#learnt.check.faultOf(radial, {
      ...means,
      profile,
      originDeg,
      kdp: out.KDP,
      kdpError,
      celsius,
      excessDb,
    });
    for (let at = 0; at < profile.count; at++) out.PHIDP_F[profile.gates[at]] = profile.phasesDeg[at] - originDeg;
    accumulatePhase(profile, originDeg, (gate) => celsius[gate] > LEAST_LIQUID_C, sizes, liquidPhaseDeg);
    for (let gate = 0; gate < radial.gates; gate++) out.ZDR_AC[gate] = moments.ZDR[gate] + beta * liquidPhaseDeg[gate];
    if (attenuation.constrain_zdr && beta > 0) constrainZdr(profile, liquidPhaseDeg, moments.DBZH, out.ZDR_AC);
    for (let gate = 0; gate < radial.gates; gate++) out.PIA[gate] = alpha * liquidPhaseDeg[gate];
    if (attenuation.method === "zphi") shareByReflectivity(profile, moments.DBZH, out.PIA);
    return fault;
  }

  #correct(radial: Radial, { DBZH, SNRH, ZDR }: Moments, { out, flags, profile }: Buffers): void {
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

  #classify(ray: Ray, layer: Layer | undefined, buffers: Buffers): void {
    const { out, screened, celsius, means, zones, classes, kdpError } = buffers;
    if (layer && this.#settings.freezing_level_m === null) this.#band.fillZones(ray, layer, buffers.excessDb, zones);
    else zones.fill(Zone.unknown);
    const { dbz, zdr, rhohv } = means;
    // The means change little within a third of their length, so one class serves for that.
    const stride = Math.max(Math.floor(MEAN_M / 3 / ray.radial.gateSpacingM + 0.01), 1);
    for (let gate = 0; gate < classes.length; gate++) {
      if (screened[gate] === Screen.other) out.HCLASS[gate] = EchoClass.nonWeather;
      const isKnown = !Number.isNaN(ray.dbz[gate] + zdr[gate] + rhohv[gate]);
      classes[gate] = isKnown && gate % stride > 0 && zones[gate] === zones[gate - 1] ? classes[gate - 1] : 0;
      if (!isKnown || classes[gate] > 0) continue;
      // The classes of light echo differ by less KDP than its noise.
      const kdp = dbz[gate] < LIGHT_DBZ && Math.abs(out.KDP[gate]) < 3 * kdpError[gate] ? Number.NaN : out.KDP[gate];
      classes[gate] = classOf(dbz[gate], celsius[gate], zdr[gate], kdp, rhohv[gate], this.#frequencyMhz, zones[gate]);
    }
    takeMajority(classes, Math.round(MAJORITY_M / 2 / ray.radial.gateSpacingM), out.HCLASS);
  }

  #estimateRain(estimator: RainEstimator, dbz: Float32Array, { out, screened, kdpError, excessDb }: Buffers): void {
    const [gate, result] = [
      { dbz: 0, zdrDb: 0, kdp: 0, kdpError: 0, named: 0, excessDb: 0 },
      { rate: 0, water: 0 },
    ];
    for (let at = 0; at < dbz.length; at++) {
      if (screened[at] === Screen.other || (Number.isNaN(dbz[at]) && Number.isNaN(out.KDP[at]))) continue;
      gate.dbz = dbz[at];
      gate.zdrDb = out.ZDR_AC[at];
      gate.kdp = out.KDP[at];
      gate.kdpError = kdpError[at];
      gate.excessDb = excessDb[at];
      gate.named = out.HCLASS[at];
      estimator(gate, result);
      out.RATE[at] = result.rate;
      out.LWC[at] = result.water;
    }
  }
}

const unlearnt = ({ radar, products }: Config) => ({
  systemPhase: new SystemPhase(),
  melting: new MeltingLayer(radar.beamwidth_deg),
  check: new PhaseCheck(radar.frequency_mhz, lossesPerDeg(products.attenuation, radar.frequency_mhz)),
});

/** A loss leaves the values, which are a lower bound. A reversed phase takes KDP, and all that needs the loss behind its fall. */
function flagFault(
  { kind }: PhaseFault,
  { attenuation, rain }: Config["products"],
  { out, flags, screened }: Buffers,
): void {
  for (let gate = 0; gate < flags.length; gate++)
    if (screened[gate] === Screen.weather) flags[gate] |= GateFlag.suspect;
  if (kind === "loss") return;
  out.KDP.fill(Number.NaN);
  if (attenuation.method === "none" && !rain.estimator.startsWith("kdp")) return;
  const fall = out.PHIDP_F.findIndex((deg) => deg < -LEAST_FALL_DEG);
  if (fall < 0) return;
  for (const name of ["PIA", "DBZH_AC", "ZDR_AC", "RATE", "LWC"] as const) out[name].fill(Number.NaN, fall);
  for (let gate = fall; gate < flags.length; gate++) if (screened[gate] !== Screen.other) out.HCLASS[gate] = Number.NaN;
}
