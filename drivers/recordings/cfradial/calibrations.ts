import { calibratedNoiseDbm, gasDbPerKm, radarConstantDb } from "../../../dsp/physics/calibration.ts";
import type { NetcdfFile } from "./netcdf.ts";
import { filled, floats, type Ray } from "./rays.ts";

const CALIBRATION_UNITS = {
  pulse_width: "seconds",
  radar_constant_h: "dB",
  noise_hc: "dBm",
  noise_vc: "dBm",
  base_dbz_1km_hc: "dBZ",
  dbz_correction: "dB",
  zdr_correction: "dB",
  system_phidp: "degrees",
};

type Calibration = Record<keyof typeof CALIBRATION_UNITS, number | null>;

function calibrationOf({ config, resolutionSeconds, pulseWidthSeconds }: Ray): Calibration {
  const [constantDb, [noiseH, noiseV]] = [radarConstantDb(config, resolutionSeconds), calibratedNoiseDbm(config)];
  return {
    pulse_width: Number.isNaN(pulseWidthSeconds) ? null : resolutionSeconds,
    radar_constant_h: constantDb,
    noise_hc: noiseH,
    noise_vc: config.radar.polarization === "dual" ? noiseV : null,
    base_dbz_1km_hc: constantDb === null || noiseH === null ? null : constantDb + noiseH,
    dbz_correction: config.calibration.dbz_correction_db,
    zdr_correction: config.calibration.zdr_correction_db,
    system_phidp: config.calibration.system_phidp_deg,
  };
}

/** Each calibration that was in force, unless nothing is known of any. */
export function writeCalibrations(file: NetcdfFile, rays: Ray[]): void {
  const group = { meta_group: "radar_calibration" };
  const distinct = new Map<string, Calibration & { index: number }>();
  const inForce = rays.map((ray) => {
    const calibration = calibrationOf(ray);
    const key = Object.values(calibration).join();
    const found = distinct.get(key) ?? { ...calibration, index: distinct.size };
    distinct.set(key, found);
    return found;
  });
  const all = [...distinct.values()];
  if (!all.some(({ pulse_width: _width, index: _index, ...values }) => Object.values(values).some(Boolean))) return;
  // xradar raises unless a dimension with "calib" in its name has one element, and only variables that it knows.
  const dimension = all.length === 1 ? "r_calib" : "r_cal";
  file.dimension(dimension, all.length);
  file.variable(
    "r_calib_index",
    ["time"],
    Int32Array.from(inForce, ({ index }) => index),
    group,
  );
  for (const [name, units] of Object.entries(CALIBRATION_UNITS) as [keyof Calibration, string][])
    file.variable(
      `r_calib_${name}`,
      [dimension],
      floats(all, (each) => each[name]),
      { units, ...filled, ...group },
    );
  // Unless it is set, this is the rate at sea level, which falls with the beam's height.
  const gasLosses = floats([...rays.keys()], (n) =>
    inForce[n].radar_constant_h === null ? null : gasDbPerKm(rays[n].config),
  );
  file.variable("two_way_gas_loss", ["time"], gasLosses, { units: "dB/km", ...filled });
}
