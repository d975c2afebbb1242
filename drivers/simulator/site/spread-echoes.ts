// Insects and the sea: many scatterers in each gate, so Gaussian echoes like the weather's, with moments of their own.
// Those are plausible at X band, and were not measured.
import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { directionOf, isWithinArc } from "../../../dsp/physics/angles.ts";
import { beamHeightM, wavelengthM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { quickFromDb } from "../decibels.ts";
import { addEcho } from "../echo.ts";
import { gaussianIm, gaussianRe, hash, relief } from "../random.ts";
import { type Beam, Content } from "../scenes/scene.ts";
import { FAINTEST_SNR, type Look, snrOf, type Tally } from "./look.ts";
import { surfaceGainDb } from "./pattern.ts";
import { isOn } from "./shares.ts";
import { windOf } from "./wind.ts";

interface Moments {
  dbz: number;
  velocityMps: number;
  widthMps: number;
  zdrDb: number;
  phidpDeg: number;
  rhohv: number;
}

interface Kind {
  content: number;
  /** What a beam meets at each range, if anything. `bits` are random, and differ from gate to gate and dwell to dwell. */
  along(beam: Beam): (rangeM: number, bits: number) => Moments | undefined;
}

/** Insects are this many dB fewer at their top, and thin out as the fourth power of height. */
const THINNING_DB = 6;
const WIND_STEP_M = 10;
const INSECT_PATCH_KM = 3;
const INSECT_PATCH_DB = 5;
/** Standard deviations from gate to gate. */
const INSECT_ZDR_DB = 1;
const INSECT_PHIDP_DEG = 6;
const INSECT_WIDTH_MPS = 1;
const SEA_TEXTURE_DB = 4;
const SEA_ZDR_DB = 2;
const SEA_PHIDP_DEG = 25;
/** The sea's echo fades as the beam grazes it lower. */
const SEA_FADE_DB_PER_KM = 0.7;
/** The waves' velocity and width, as shares of the wind. */
const SEA_DRIFT = 0.18;
const SEA_SPREAD = 0.1;
const SEA_LEAST_WIDTH_MPS = 0.3;
/** An echo this far under the gate's weather would move its Z by 0.01 dB, and is left out. */
const HIDDEN_DB = 25;

/** Two standard normal numbers from 32 random bits. */
const normalA = (bits: number) => Math.SQRT2 * gaussianRe(bits);
const normalB = (bits: number) => Math.SQRT2 * gaussianIm(bits);

function insectsOf({ simulator }: Config, key: number): Kind {
  const { dbz, top_m, from_m, to_m, zdr_db, phidp_deg, rhohv } = simulator.surroundings.insects;
  const along: Kind["along"] = (beam) => {
    const [east, north] = directionOf(beam);
    const [driftXKm, driftYKm] = windOf(simulator, 0).map((mps) => (mps * beam.timeSeconds) / 1000);
    let isOver = false;
    let [windHeightM, velocityMps] = [Number.NaN, 0];
    return (rangeM, bits) => {
      if (rangeM < from_m || rangeM >= to_m || isOver) return undefined;
      const heightM = beamHeightM(rangeM, beam.elevationDeg);
      isOver = heightM >= 2 * top_m;
      if (isOver) return undefined;
      const [xKm, yKm] = [(east * rangeM) / 1000 - driftXKm, (north * rangeM) / 1000 - driftYKm];
      const patchDb = INSECT_PATCH_DB * relief(key, xKm / INSECT_PATCH_KM, yKm / INSECT_PATCH_KM, 2);
      // The wind changes little from gate to gate.
      if (!(Math.abs(heightM - windHeightM) < WIND_STEP_M)) {
        const [uMps, vMps] = windOf(simulator, heightM / 1000);
        [windHeightM, velocityMps] = [heightM, uMps * east + vMps * north];
      }
      return {
        dbz: dbz + patchDb - THINNING_DB * ((heightM / top_m) ** 2) ** 2,
        velocityMps,
        widthMps: INSECT_WIDTH_MPS,
        zdrDb: zdr_db + INSECT_ZDR_DB * normalA(bits),
        phidpDeg: phidp_deg + INSECT_PHIDP_DEG * normalB(bits),
        rhohv,
      };
    };
  };
  return { content: Content.insects, along };
}

function seaOf({ simulator, radar }: Config): Kind {
  const { dbz, from_azimuth_deg, to_azimuth_deg, from_m, to_m, zdr_db, rhohv } = simulator.surroundings.sea;
  const [uMps, vMps] = windOf(simulator, 0);
  const along: Kind["along"] = (beam) => {
    if (!isWithinArc(beam.azimuthDeg, from_azimuth_deg, to_azimuth_deg)) return () => undefined;
    const [east, north] = directionOf({ azimuthDeg: beam.azimuthDeg, elevationDeg: 0 });
    const coastDbz = dbz + surfaceGainDb(beam.elevationDeg, radar.beamwidth_deg);
    return (rangeM, bits) =>
      rangeM < from_m || rangeM >= to_m
        ? undefined
        : {
            dbz: coastDbz - (SEA_FADE_DB_PER_KM * (rangeM - from_m)) / 1000 + SEA_TEXTURE_DB * normalA(hash(bits, 0)),
            velocityMps: SEA_DRIFT * (uMps * east + vMps * north),
            widthMps: Math.max(SEA_SPREAD * Math.hypot(uMps, vMps), SEA_LEAST_WIDTH_MPS),
            zdrDb: zdr_db + SEA_ZDR_DB * normalA(bits),
            phidpDeg: SEA_PHIDP_DEG * normalB(bits),
            rhohv,
          };
  };
  return { content: Content.sea, along };
}

export class SpreadEchoes {
  readonly #config: Config;
  readonly #key: number;
  readonly #kinds: Kind[];
  /** For each kind, what is worth making in each gate. */
  #moments: (Moments | undefined)[][] = [];

  constructor(config: Config, siteKey: number, signalKey: number) {
    const { simulator } = config;
    const { insects, sea } = simulator.surroundings;
    this.#config = config;
    this.#key = signalKey;
    this.#kinds = [
      ...(isOn(simulator, insects) ? [insectsOf(config, siteKey)] : []),
      ...(isOn(simulator, sea) ? [seaOf(config)] : []),
    ];
  }

  look({ beam, truth }: Look, tally: Tally): void {
    this.#moments = this.#kinds.map(({ content, along }) => {
      const [momentsAt, snrs] = [along(beam), tally.of(content)];
      const dwellKey = hash(hash(this.#key, content), Math.round(1000 * beam.timeSeconds));
      let pathDeg = 0;
      const made: (Moments | undefined)[] = new Array(beam.gates);
      for (let gate = 0; gate < beam.gates; gate++) {
        pathDeg += ((truth.KDP[gate] || 0) * beam.gateSpacingM) / 500;
        const moments = momentsAt(gateRangeM(beam, gate), hash(dwellKey, gate));
        if (!moments) continue;
        if (content === Content.sea) truth.CLUTTER_DBZ[gate] = Number.NaN;
        moments.dbz -= truth.PIA[gate];
        moments.phidpDeg += pathDeg;
        snrs[gate] = snrOf(moments.dbz, beam.noiseDbz[gate]);
        if (snrs[gate] >= FAINTEST_SNR && !(truth.DBZH[gate] - moments.dbz > HIDDEN_DB)) made[gate] = moments;
      }
      return made;
    });
  }

  addTo(series: Float64Array, gate: number, { beam, noise, times }: Look): void {
    const { calibration, radar } = this.#config;
    for (let kind = 0; kind < this.#kinds.length; kind++) {
      const moments = this.#moments[kind][gate];
      if (!moments) continue;
      const powerH = noise * snrOf(moments.dbz, beam.noiseDbz[gate]);
      const echo = {
        key: hash(hash(~this.#key, this.#kinds[kind].content), gate),
        powerH,
        powerV: powerH / quickFromDb(moments.zdrDb - calibration.zdr_correction_db),
        velocityMps: moments.velocityMps,
        widthMps: moments.widthMps,
        phidpRad: (moments.phidpDeg + calibration.system_phidp_deg) * RAD_PER_DEG,
        rhohv: moments.rhohv,
      };
      addEcho(echo, wavelengthM(radar.frequency_mhz), times, series);
    }
  }
}
