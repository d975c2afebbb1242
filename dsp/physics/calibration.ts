import type { Config } from "../../config/schema/index.ts";
import { type Dwell, type GateGeometry, gateRangeM } from "../data/dwell.ts";
import { isRecorded } from "../recorded.ts";
import { gasLossDbPerKm, gasPathLossDb, unambiguousRangeM, wavelengthM } from "./propagation.ts";
import { type Link, reflectivityPerZ, toDbm, weatherPowerW } from "./radar-equation.ts";
import { antennaTemperatureK, bandwidthGain, noiseBandwidthHz, noisePowerW, systemTemperatureK } from "./receiver.ts";
import { fromDb, RAD_PER_DEG, toDb } from "./units.ts";

/** A clear sky a few degrees over the horizon. */
const SKY_K = 30;

/** The length of a dwell's pulse once it is compressed. */
export const resolutionSecondsOf = ({
  pulseWidthSeconds,
  pulseCode,
}: Pick<Dwell, "pulseWidthSeconds" | "pulseCode">): number => pulseWidthSeconds / (pulseCode?.chips ?? 1);

/** The same of the shared waveform, which a calibration's numbers are for. A coded pulse has one chip to a gate. */
export const calibratedSeconds = ({ waveform }: Config): number =>
  waveform.pulse_code === "none" ? waveform.pulse_width_us / 1e6 : waveform.gate_spacing_m / unambiguousRangeM(1);

/** The radar from transmitter to receiver, with its losses. */
export const linkOf = ({ radar }: Config): Link => ({
  powerW: radar.peak_power_w / fromDb(radar.transmit_loss_db + radar.receive_loss_db),
  wavelengthM: wavelengthM(radar.frequency_mhz),
  transmitGain: fromDb(radar.antenna_gain_db),
  receiveGain: fromDb(radar.antenna_gain_db),
});

/** C is the reflectivity that gives 0 dBm from 1 km. */
export function hardwareConstantDb(config: Config, resolutionSeconds: number): number {
  const { beamwidth_deg: beamwidthDeg, bandwidth_product: product, dielectric_factor: dielectric } = config.radar;
  const link = linkOf(config);
  const depthM = unambiguousRangeM(resolutionSeconds) * bandwidthGain(product);
  return -toDbm(
    weatherPowerW(link, beamwidthDeg * RAD_PER_DEG, depthM, reflectivityPerZ(dielectric, link.wavelengthM), 1000),
  );
}

/** C in dBZ = C + dBm + 20 log₁₀ r, for a pulse of that length; null where unknown. A recording states its own for each. */
export function radarConstantDb(config: Config, resolutionSeconds = calibratedSeconds(config)): number | null {
  const given = config.calibration.radar_constant_db;
  if (given === "hardware") return hardwareConstantDb(config, resolutionSeconds);
  return given === null || isRecorded(config) ? given : given + toDb(calibratedSeconds(config) / resolutionSeconds);
}

function hardwareNoiseDbm(config: Config): number {
  const { receive_loss_db: lossDb, noise_figure_db: figureDb, bandwidth_product: product } = config.radar;
  const temperatureK = systemTemperatureK(antennaTemperatureK(SKY_K), lossDb, figureDb);
  return toDbm(noisePowerW(temperatureK, noiseBandwidthHz(product / calibratedSeconds(config))));
}

/** Noise of H and of V; null where unknown. */
export function calibratedNoiseDbm(config: Config): (number | null)[] {
  const { noise_h_dbm: given, noise_v_dbm: inV } = config.calibration;
  const inH = given === "hardware" ? hardwareNoiseDbm(config) : given;
  return [inH, inV ?? inH];
}

/** How far a dwell's noise is over the calibrated one. */
export const noiseShiftDb = ({ noiseGainDb = 0, coherentSums = 1 }: Dwell): number => noiseGainDb - toDb(coherentSums);

/** √mW at the ADC's limit. Where that is unknown, powers are in dBFS. */
export const fullScaleVolts = ({ receiver }: Config): number => 10 ** ((receiver.full_scale_dbm ?? 0) / 20);

/** As it is set, or else at sea level. */
export const gasDbPerKm = ({ calibration, radar }: Config): number =>
  calibration.gas_db_per_km ?? gasLossDbPerKm(radar.frequency_mhz);

/** The two-way loss out to a range. One that is set holds at every height. */
export const gasLossDb = ({ calibration, radar, site }: Config, elevationDeg: number, rangeM: number): number =>
  calibration.gas_db_per_km === null
    ? gasPathLossDb(radar.frequency_mhz, site.altitude_m ?? 0, elevationDeg, rangeM)
    : (calibration.gas_db_per_km * rangeM) / 1000;

/** A table of gas loss serves all elevations that round to the same. That costs up to 0.02 dB at 60 km. */
export const gasElevationDeg = (elevationDeg: number): number => Math.round(10 * elevationDeg) / 10;

/** dBZ − dBm = C + 20 log₁₀ r + gas loss, with r in km. NaN where that is unknown. Writes one value a gate. */
export function fillDbzOverDbm(
  config: Config,
  geometry: GateGeometry,
  elevationDeg: number,
  resolutionSeconds: number,
  out: Float32Array,
): void {
  const constantDb = (radarConstantDb(config, resolutionSeconds) ?? Number.NaN) + config.calibration.dbz_correction_db;
  for (let gate = 0; gate < geometry.gates; gate++) {
    const rangeM = gateRangeM(geometry, gate);
    out[gate] =
      rangeM > 0 ? constantDb + 20 * Math.log10(rangeM / 1000) + gasLossDb(config, elevationDeg, rangeM) : Number.NaN;
  }
}
