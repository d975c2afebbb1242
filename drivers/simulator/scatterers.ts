import type { Config } from "../../config/schema/index.ts";
import { wavelengthM } from "../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG } from "../../dsp/physics/units.ts";
import { gateKeyOf } from "./adc.ts";
import { addEcho, type PulseTimes } from "./echo.ts";
import { hash, uniform } from "./random.ts";
import type { Truth } from "./scenes/scene.ts";
import { hasFixedGround } from "./site/shares.ts";

/** An echo this far under the noise is not worth making. */
const FAINTEST_SNR_DB = -50;
/** The `site` scene has more to make, and its faults hide more. */
const FAINTEST_SITE_SNR_DB = -20;

type Clutter = Config["simulator"]["clutter"];

export const groundWidthMps = ({ width_mps }: Clutter): number => width_mps ?? 0.15;

/** Unless it is told otherwise, a gate's ground has any differential phase, and a ZDR within ±4 dB. */
export const groundPolarisation = ({ zdr_db, phidp_deg }: Clutter, key: number) => ({
  zdrDb: zdr_db ?? 4 - 8 * uniform(key, -2),
  phidpRad: phidp_deg === null ? 2 * Math.PI * uniform(key, -3) : phidp_deg * RAD_PER_DEG,
});

export interface Lit {
  truth: Truth;
  /** For each gate, the reflectivity whose echo equals the calibrated noise. */
  noiseDbz: Float32Array;
  /** That noise, in counts squared. */
  noise: number;
  /** Each gate's steady echo from point targets, in √mW. */
  targetVolts: Float32Array;
  countsPerVolt: number;
}

/** Adds the voltages of a gate's weather, and of its ground where that has a Gaussian spectrum. */
export function addScatterers(
  config: Config,
  { truth, noiseDbz, noise, targetVolts, countsPerVolt }: Lit,
  gate: number,
  times: PulseTimes,
  series: Float64Array,
): void {
  const { calibration, radar, simulator } = config;
  const wavelength = wavelengthM(radar.frequency_mhz);
  const gateKey = gateKeyOf(simulator.seed, gate);
  // A target's phase is taken as an eighth of a turn, in H and V alike.
  for (let at = 0; at < series.length && targetVolts[gate] !== 0; at++)
    series[at] += Math.SQRT1_2 * countsPerVolt * targetVolts[gate];
  const snrDb = truth.DBZH[gate] - noiseDbz[gate];
  if (snrDb > (simulator.scene === "site" ? FAINTEST_SITE_SNR_DB : FAINTEST_SNR_DB)) {
    const powerH = noise * fromDb(snrDb);
    const weather = {
      key: hash(gateKey, 0),
      powerH,
      powerV: powerH / fromDb(truth.ZDR[gate] - calibration.zdr_correction_db),
      velocityMps: truth.VRADH[gate],
      widthMps: truth.WRADH[gate],
      phidpRad: (truth.PHIDP[gate] + calibration.system_phidp_deg) * RAD_PER_DEG,
      rhohv: truth.RHOHV[gate],
    };
    addEcho(weather, wavelength, times, series);
  }
  const cnrDb = truth.CLUTTER_DBZ[gate] - noiseDbz[gate];
  if (cnrDb > FAINTEST_SNR_DB && !hasFixedGround(simulator)) {
    const key = hash(gateKey, 1);
    const powerH = noise * fromDb(cnrDb);
    const { zdrDb, phidpRad } = groundPolarisation(simulator.clutter, key);
    const clutter = {
      key,
      powerH,
      powerV: powerH * fromDb(-zdrDb),
      velocityMps: 0,
      widthMps: groundWidthMps(simulator.clutter),
      phidpRad,
      rhohv: simulator.clutter.rhohv,
    };
    addEcho(clutter, wavelength, times, series);
  }
}
