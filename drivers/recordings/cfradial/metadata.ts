import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM, type SweepMode } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { calibratedNoiseDbm, gasDbPerKm, radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import type { Attributes, NetcdfFile } from "./netcdf.ts";

export const FILL = -9999;

/** A radial without its gates, and the config that it was made under. */
export interface Ray extends Omit<Radial, "fields" | "flags"> {
  config: Config;
}

const SWEEP_MODES: Record<SweepMode, string> = {
  ppi: "azimuth_surveillance",
  sector: "sector",
  rhi: "rhi",
  vertical: "vertical_pointing",
  fixed: "pointing",
  "beam-list": "pointing",
};

const floats = <T>(items: T[], value: (item: T) => number | null | undefined) =>
  Float32Array.from(items, (item) => value(item) ?? FILL);
const about = (long_name: string, units?: string): Attributes => (units ? { long_name, units } : { long_name });
const filled = { _FillValue: Float32Array.of(FILL) };
const instrument = { meta_group: "instrument_parameters" };
const isoSecond = (unixSeconds: number) => `${new Date(1000 * Math.floor(unixSeconds)).toISOString().slice(0, -5)}Z`;
const sameGeometry = (a: Ray, b: Ray) => a.firstGateM === b.firstGateM && a.gateSpacingM === b.gateSpacingM;

export function globalAttributes(rays: Ray[], source: string): Attributes {
  const { site } = rays[0].config;
  return {
    Conventions: "CF/Radial instrument_parameters radar_parameters radar_calibration",
    version: "1.4",
    title: "Radar moments",
    institution: "",
    references: "",
    source,
    history: "",
    comment: "",
    instrument_name: site.id,
    site_name: site.name,
    platform_is_mobile: "false",
    n_gates_vary: "false",
    ray_times_increase: String(rays.every((ray, n) => n === 0 || ray.timeUnixSeconds >= rays[n - 1].timeUnixSeconds)),
    virga_format_version: Int32Array.of(1),
  };
}

function writeTimeAndPlace(file: NetcdfFile, rays: Ray[]): void {
  const times = Float64Array.from(rays, (ray) => ray.timeUnixSeconds);
  const startSeconds = Math.floor(times.reduce((a, b) => Math.min(a, b)));
  file.coordinate(
    "time",
    times.map((seconds) => seconds - startSeconds),
    { standard_name: "time", ...about("time at the middle of the dwell", `seconds since ${isoSecond(startSeconds)}`) },
  );
  file.text("time_coverage_start", [], [isoSecond(startSeconds)]);
  file.text("time_coverage_end", [], [isoSecond(Math.ceil(times.reduce((a, b) => Math.max(a, b))))]);
  file.variable("volume_number", [], Int32Array.of(rays[0].scan.volume));
  file.text("platform_type", [], ["fixed"]);
  file.text("instrument_type", [], ["radar"]);
  file.text("primary_axis", [], ["axis_z"]);

  const { site } = rays[0].config;
  const place = (name: string, value: number | null, units: string) =>
    file.variable(name, [], Float64Array.of(value ?? FILL), {
      standard_name: name,
      units,
      _FillValue: Float64Array.of(FILL),
    });
  place("latitude", site.latitude_deg, "degrees_north");
  place("longitude", site.longitude_deg, "degrees_east");
  place("altitude", site.altitude_m, "meters");

  const angle = (name: string, value: (ray: Ray) => number) =>
    file.variable(name, ["time"], floats(rays, value), {
      standard_name: `ray_${name}_angle`,
      units: "degrees",
      axis: `radial_${name}_coordinate`,
    });
  // An azimuth just short of 360° would round up to it.
  angle("azimuth", (ray) => Math.fround(ray.azimuthDeg) % 360);
  angle("elevation", (ray) => ray.elevationDeg);
}

/** Returns the first ray of each sweep. A change of gate geometry starts a sweep too, since a sweep has one range. */
function writeSweeps(file: NetcdfFile, rays: Ray[]): Ray[] {
  const starts = [...rays.keys()].filter(
    (n) => n === 0 || rays[n].scan.sweep !== rays[n - 1].scan.sweep || !sameGeometry(rays[n], rays[n - 1]),
  );
  const ends = starts.map((_, sweep) => (starts[sweep + 1] ?? rays.length) - 1);
  const firsts = starts.map((n) => rays[n]);
  file.dimension("sweep", starts.length);
  file.variable("sweep_number", ["sweep"], Int32Array.from(starts.keys()));
  file.variable("sweep_start_ray_index", ["sweep"], Int32Array.from(starts));
  file.variable("sweep_end_ray_index", ["sweep"], Int32Array.from(ends));
  file.variable(
    "fixed_angle",
    ["sweep"],
    floats(firsts, (ray) => ray.scan.fixedAngleDeg),
    { units: "degrees" },
  );
  file.text(
    "sweep_mode",
    ["sweep"],
    firsts.map((ray) => SWEEP_MODES[ray.scan.mode]),
  );

  const prtModes = starts.map((start, sweep) => {
    if (rays[start].prtSeconds.length > 1) return "staggered";
    const isOther = (ray: Ray) => Math.abs(ray.prtSeconds[0] / rays[start].prtSeconds[0] - 1) > 0.02;
    return rays.slice(start, ends[sweep] + 1).some(isOther) ? "dual" : "fixed";
  });
  file.text("prt_mode", ["sweep"], prtModes, instrument);
  const polarizations = firsts.map((ray) => (ray.noiseDbm.length === 2 ? "hv_sim" : "horizontal"));
  file.text("polarization_mode", ["sweep"], polarizations, instrument);
  return firsts;
}

function writeRange(file: NetcdfFile, rays: Ray[], sweeps: Ray[], gates: number): void {
  const varies = sweeps.some((ray) => !sameGeometry(ray, sweeps[0]));
  const rows = varies ? sweeps : [sweeps[0]];
  const rangeM = new Float32Array(rows.length * gates).map((_, n) =>
    gateRangeM(rows[Math.floor(n / gates)], n % gates),
  );
  const attributes = {
    standard_name: "projection_range_coordinate",
    ...about("range to the centre of the gate", "meters"),
    axis: "radial_range_coordinate",
    spacing_is_constant: "true",
    meters_to_center_of_first_gate: floats(rows, (ray) => ray.firstGateM),
    meters_between_gates: floats(rows, (ray) => ray.gateSpacingM),
  };
  if (varies) file.coordinateAlong("sweep", "range", rangeM, attributes);
  else file.coordinate("range", rangeM, attributes);
  file.variable(
    "ray_start_range",
    ["time"],
    floats(rays, (ray) => ray.firstGateM),
    { units: "meters" },
  );
  file.variable(
    "ray_gate_spacing",
    ["time"],
    floats(rays, (ray) => ray.gateSpacingM),
    { units: "meters" },
  );
}

function writeInstrument(file: NetcdfFile, rays: Ray[], configs: Config[]): void {
  const frequenciesHz = new Set(configs.map(({ radar }) => radar.frequency_mhz * 1e6));
  file.coordinate("frequency", Float32Array.from(frequenciesHz), { units: "s-1", ...instrument });
  const perRay = (name: string, units: string, value: (ray: Ray) => number | null | undefined) =>
    file.variable(name, ["time"], floats(rays, value), { units, ...filled, ...instrument });
  perRay("pulse_width", "seconds", (ray) => ray.pulseWidthSeconds);
  perRay("prt", "seconds", (ray) => ray.prtSeconds[0]);
  perRay("prt_ratio", "1", ({ prtSeconds }) => prtSeconds[0] / prtSeconds[prtSeconds.length - 1]);
  perRay("nyquist_velocity", "meters per second", (ray) => ray.nyquistMps);
  perRay("unambiguous_range", "meters", (ray) =>
    // A stagger and SZ-2 both see further than their shortest PRT.
    Math.max(
      unambiguousRangeM(ray.prtSeconds[0]),
      ray.unfolding === "none" ? 0 : ray.firstGateM + ray.gates * ray.gateSpacingM,
    ),
  );
  perRay("estimated_noise_dbm_hc", "dBm", (ray) => ray.noiseDbm[0]);
  perRay("estimated_noise_dbm_vc", "dBm", (ray) => ray.noiseDbm[1]);
  file.variable(
    "n_samples",
    ["time"],
    Int32Array.from(rays, (ray) => ray.pulses),
    instrument,
  );
  for (const name of ["radar_beam_width_h", "radar_beam_width_v"]) {
    const attributes = { units: "degrees", meta_group: "radar_parameters" };
    file.variable(name, [], Float32Array.of(configs[0].radar.beamwidth_deg), attributes);
  }
}

/** One for each config and pulse length. */
function writeCalibrations(file: NetcdfFile, rays: Ray[]): void {
  const group = { meta_group: "radar_calibration" };
  const firsts: Ray[] = [];
  const indices = Int32Array.from(rays, (ray) => {
    const index = firsts.findLastIndex(
      ({ config, resolutionSeconds }) => config === ray.config && resolutionSeconds === ray.resolutionSeconds,
    );
    return index >= 0 ? index : firsts.push(ray) - 1;
  });
  file.dimension("r_calib", firsts.length);
  file.variable("r_calib_index", ["time"], indices, group);
  const put = (name: string, units: string, value: (ray: Ray) => number | null) =>
    file.variable(`r_calib_${name}`, ["r_calib"], floats(firsts, value), { units, ...filled, ...group });
  const constantDb = (ray: Ray) => radarConstantDb(ray.config, ray.resolutionSeconds);
  put("pulse_width", "seconds", (ray) => ray.resolutionSeconds);
  put("radar_constant_h", "dB", constantDb);
  put("noise_hc", "dBm", ({ config }) => calibratedNoiseDbm(config)[0]);
  put("noise_vc", "dBm", ({ config }) => (config.radar.polarization === "dual" ? calibratedNoiseDbm(config)[1] : null));
  put("base_dbz_1km_hc", "dBZ", (ray) => {
    const [constant, noise] = [constantDb(ray), calibratedNoiseDbm(ray.config)[0]];
    return constant === null || noise === null ? null : constant + noise;
  });
  put("dbz_correction", "dB", ({ config }) => config.calibration.dbz_correction_db);
  put("zdr_correction", "dB", ({ config }) => config.calibration.zdr_correction_db);
  put("system_phidp", "degrees", ({ config }) => config.calibration.system_phidp_deg);
  // Unless it is set, this is the rate at sea level, which falls with the beam's height.
  put("two_way_gas_loss", "dB/km", ({ config }) => gasDbPerKm(config));
}

/** Everything in a CfRadial 1.4 file but its fields. */
export function writeMetadata(file: NetcdfFile, rays: Ray[], gates: number): void {
  const configs = [...new Set(rays.map((ray) => ray.config))];
  writeTimeAndPlace(file, rays);
  writeRange(file, rays, writeSweeps(file, rays), gates);
  writeInstrument(file, rays, configs);
  writeCalibrations(file, rays);
}
