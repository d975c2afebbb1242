import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM, type SweepMode } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { calibratedNoiseDbm, gasDbPerKm, radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import { isFolded, type SweepWaveform, waveformOf } from "../dual-prf-sweep.ts";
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
  Float32Array.from(items, (item) => {
    const number = value(item) ?? FILL;
    return Number.isFinite(number) ? number : FILL;
  });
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
  const transitions = Int32Array.from(rays, ({ isInTransition }) => (isInTransition ? 1 : 0));
  if (transitions.includes(1))
    file.variable("antenna_transition", ["time"], transitions, about("1 while the antenna moves between sweeps"));
}

/** Its rays run from `start` to `end`, and both are among them. */
export interface Sweep extends SweepWaveform {
  start: number;
  end: number;
}

/** A change of gate geometry starts a sweep too, since a sweep has one range. */
export function sweepsOf(rays: Ray[]): Sweep[] {
  const starts = [...rays.keys()].filter(
    (n) => n === 0 || rays[n].scan.sweep !== rays[n - 1].scan.sweep || !sameGeometry(rays[n], rays[n - 1]),
  );
  return starts.map((start, sweep) => {
    const end = (starts[sweep + 1] ?? rays.length) - 1;
    return { start, end, ...waveformOf(rays.slice(start, end + 1)) };
  });
}

/** The sweep of each ray. */
export const byRay = (sweeps: Sweep[]): Sweep[] =>
  sweeps.flatMap((sweep) => new Array<Sweep>(sweep.end - sweep.start + 1).fill(sweep));

export const hasMixedGates = (rays: Ray[]): boolean => rays.some((ray) => !sameGeometry(ray, rays[0]));

/** Returns the first ray of each sweep. */
function writeSweeps(file: NetcdfFile, rays: Ray[], sweeps: Sweep[]): Ray[] {
  const [starts, ends] = [sweeps.map(({ start }) => start), sweeps.map(({ end }) => end)];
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

  const prtModes = sweeps.map(({ mode }) => mode);
  file.text("prt_mode", ["sweep"], prtModes, instrument);
  const polarizations = firsts.map((ray) => (ray.noiseDbm.length === 2 ? "hv_sim" : "horizontal"));
  file.text("polarization_mode", ["sweep"], polarizations, instrument);
  return firsts;
}

function writeRange(file: NetcdfFile, rays: Ray[], sweeps: Ray[], gates: number): void {
  const varies = hasMixedGates(sweeps);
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

/** A dual-PRF sweep has one `prt`, the short one, and `prf_flag` says which rays took the long one. */
function writePrts(file: NetcdfFile, rays: Ray[], sweeps: Sweep[]): void {
  const all = byRay(sweeps).map(({ mode, shortSeconds, longSeconds, extendedMps }, n) => {
    const { prtSeconds, nyquistMps } = rays[n];
    const [prt, longest] =
      mode === "dual" ? [shortSeconds, longSeconds] : [prtSeconds[0], prtSeconds[prtSeconds.length - 1]];
    return {
      prt,
      // Another radar's file may say that it has two PRTs, and give only one.
      prt_ratio: mode !== "fixed" && prt === longest ? null : prt / longest,
      nyquist_velocity: isFolded(rays[n], extendedMps) ? extendedMps : nyquistMps,
      isLong: mode === "dual" && prtSeconds[0] > (shortSeconds + longSeconds) / 2,
    };
  });
  const put = (name: "prt" | "prt_ratio" | "nyquist_velocity", units: string) =>
    file.variable(
      name,
      ["time"],
      floats(all, (ray) => ray[name]),
      { units, ...filled, ...instrument },
    );
  put("prt", "seconds");
  put("prt_ratio", "1");
  put("nyquist_velocity", "meters per second");
  if (!all.some(({ isLong }) => isLong)) return;
  file.variable(
    "prf_flag",
    ["time"],
    Int32Array.from(all, ({ isLong }) => Number(isLong)),
    {
      ...about("0 for the high PRF, and 1 for the low", "1"),
      ...instrument,
    },
  );
}

function writeInstrument(file: NetcdfFile, rays: Ray[]): void {
  const stating = (key: "frequency_mhz" | "beamwidth_deg") => rays.filter(({ unstated }) => !unstated?.includes(key));
  const frequenciesHz = new Set(stating("frequency_mhz").map(({ config }) => config.radar.frequency_mhz * 1e6));
  if (frequenciesHz.size > 0)
    file.coordinate("frequency", Float32Array.from(frequenciesHz), { units: "s-1", ...instrument });
  const perRay = (name: string, units: string, value: (ray: Ray) => number | null | undefined) =>
    file.variable(name, ["time"], floats(rays, value), { units, ...filled, ...instrument });
  perRay("pulse_width", "seconds", (ray) => ray.pulseWidthSeconds);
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
    Int32Array.from(rays, (ray) => ray.pulses || FILL),
    { _FillValue: Int32Array.of(FILL), ...instrument },
  );
  const beamwidthDeg = stating("beamwidth_deg").at(0)?.config.radar.beamwidth_deg;
  if (beamwidthDeg === undefined) return;
  for (const name of ["radar_beam_width_h", "radar_beam_width_v"]) {
    const attributes = { units: "degrees", meta_group: "radar_parameters" };
    file.variable(name, [], Float32Array.of(beamwidthDeg), attributes);
  }
}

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
function writeCalibrations(file: NetcdfFile, rays: Ray[]): void {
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

/** Everything in a CfRadial 1.4 file but its fields. */
export function writeMetadata(file: NetcdfFile, rays: Ray[], sweeps: Sweep[], gates: number): void {
  writeTimeAndPlace(file, rays);
  writeRange(file, rays, writeSweeps(file, rays, sweeps), gates);
  writeInstrument(file, rays);
  writePrts(file, rays, sweeps);
  writeCalibrations(file, rays);
}
