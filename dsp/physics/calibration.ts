import type { Config } from "../../config/schema/index.ts";
import { type GateGeometry, gateRangeM } from "../data/dwell.ts";
import { gasLossDbPerKm } from "./propagation.ts";

/** Noise of H and of V; null where unknown. */
export const calibratedNoiseDbm = ({ calibration }: Config): (number | null)[] => [
  calibration.noise_h_dbm,
  calibration.noise_v_dbm ?? calibration.noise_h_dbm,
];

/** √mW at the ADC's limit. Where that is unknown, powers are in dBFS. */
export const fullScaleVolts = ({ receiver }: Config): number => 10 ** ((receiver.full_scale_dbm ?? 0) / 20);

export const gasDbPerKm = ({ calibration, radar }: Config): number =>
  calibration.gas_db_per_km ?? gasLossDbPerKm(radar.frequency_mhz);

/** dBZ − dBm = C + 20 log₁₀ r + gas · r, with r in km. NaN where that is unknown. Writes one value a gate. */
export function fillDbzOverDbm(config: Config, geometry: GateGeometry, out: Float32Array): void {
  const constantDb = (config.calibration.radar_constant_db ?? Number.NaN) + config.calibration.dbz_correction_db;
  const gas = gasDbPerKm(config);
  for (let gate = 0; gate < geometry.gates; gate++) {
    const rangeKm = gateRangeM(geometry, gate) / 1000;
    out[gate] = rangeKm > 0 ? constantDb + 20 * Math.log10(rangeKm) + gas * rangeKm : Number.NaN;
  }
}
