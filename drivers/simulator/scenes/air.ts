import type { Config } from "../../../config/schema/index.ts";
import { twoWayDeviationRad, zPerCn2 } from "../../../dsp/physics/air.ts";
import { axesAcross, directionOf, dot, type Pointing } from "../../../dsp/physics/angles.ts";
import { calibratedNoiseDbm, gasLossDb, radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { unambiguousRangeM, wavelengthM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";

/** Of a pulse's depth, behind a matched filter (Doviak and Zrnić 1979). */
const RANGE_DEVIATION = 0.35;
/** Three points that integrate a Gaussian's first five moments. */
const NODES = [
  [-Math.sqrt(3), 1 / 6],
  [0, 2 / 3],
  [Math.sqrt(3), 1 / 6],
];

/** The mean wind: east, north and up. */
export function windAt({ simulator: { air } }: Config, heightM: number): number[] {
  const [uMps, vMps] = [air.u_mps + air.u_shear_per_s * heightM, air.v_mps + air.v_shear_per_s * heightM];
  const veerRad = (air.veer_deg_per_km * RAD_PER_DEG * heightM) / 1000;
  const [cos, sin] = [Math.cos(veerRad), Math.sin(veerRad)];
  const jetMps = air.jet.speed_mps * Math.exp(-0.5 * ((heightM - air.jet.height_m) / air.jet.depth_m) ** 2);
  const jetRad = air.jet.from_deg * RAD_PER_DEG;
  return [
    uMps * cos + vMps * sin - jetMps * Math.sin(jetRad),
    vMps * cos - uMps * sin - jetMps * Math.cos(jetRad),
    air.w_mps,
  ];
}

/** The reflectivity whose echo of one chip equals the noise of one pulse. */
export const noiseDbzAt = (config: Config, elevationDeg: number, rangeM: number, resolutionSeconds: number): number =>
  (radarConstantDb(config, resolutionSeconds) ?? 0) +
  config.calibration.dbz_correction_db +
  (calibratedNoiseDbm(config)[0] ?? 0) +
  20 * Math.log10(rangeM / 1000) +
  gasLossDb(config, elevationDeg, rangeM);

/** Of the clear air; NaN above its top. `noiseDbz` is what equals the noise that `air.snr_db` is counted from. */
export function airDbzAt({ simulator: { air }, radar }: Config, heightM: number, noiseDbz: number): number {
  if (heightM > air.top_m) return Number.NaN;
  if (air.snr_db !== null) return noiseDbz + air.snr_db;
  const cn2 = air.cn2 * Math.exp(-heightM / air.cn2_scale_m);
  return toDb(cn2 * zPerCn2(radar.dielectric_factor, wavelengthM(radar.frequency_mhz)));
}

/** The mean and the deviation of the radial velocity, integrated over the volume that a pulse lights. */
export function radialWindAt(config: Config, beam: Pointing, rangeM: number, resolutionSeconds: number) {
  const { turbulence_mps, uw_m2_per_s2, vw_m2_per_s2 } = config.simulator.air;
  const [axis, [right, up]] = [directionOf(beam), axesAcross(beam)];
  const deviationRad = twoWayDeviationRad(config.radar.beamwidth_deg);
  let [first, second] = [0, 0];
  for (const [x, xWeight] of NODES) {
    for (const [y, yWeight] of NODES) {
      const ray = axis.map((part, at) => part + deviationRad * (x * right[at] + y * up[at]));
      const unit = ray.map((part) => part / Math.hypot(...ray));
      for (const [z, zWeight] of NODES) {
        const mps = dot(
          unit,
          windAt(config, unit[2] * (rangeM + z * RANGE_DEVIATION * unambiguousRangeM(resolutionSeconds))),
        );
        first += xWeight * yWeight * zWeight * mps;
        second += xWeight * yWeight * zWeight * mps * mps;
      }
    }
  }
  const turbulent = turbulence_mps ** 2 + 2 * axis[2] * (axis[0] * uw_m2_per_s2 + axis[1] * vw_m2_per_s2);
  return { velocityMps: first, widthMps: Math.sqrt(second - first ** 2 + Math.max(turbulent, 0) + 1e-9) };
}
