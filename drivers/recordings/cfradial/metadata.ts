import { gateRangeM, type SweepMode } from "../../../dsp/data/dwell.ts";
import { writeCalibrations } from "./calibrations.ts";
import { writeInstrument, writePrts } from "./instrument.ts";
import type { Attributes, NetcdfFile } from "./netcdf.ts";
import { about, FILL, floats, hasMixedGates, instrument, type Ray, type Sweep } from "./rays.ts";

const SWEEP_MODES: Record<SweepMode, string> = {
  ppi: "azimuth_surveillance",
  sector: "sector",
  rhi: "rhi",
  vertical: "vertical_pointing",
  fixed: "pointing",
  "beam-list": "pointing",
};

const isoSecond = (unixSeconds: number) => `${new Date(1000 * Math.floor(unixSeconds)).toISOString().slice(0, -5)}Z`;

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

/** Everything in a CfRadial 1.4 file but its fields. */
export function writeMetadata(file: NetcdfFile, rays: Ray[], sweeps: Sweep[], gates: number): void {
  writeTimeAndPlace(file, rays);
  writeRange(file, rays, writeSweeps(file, rays, sweeps), gates);
  writeInstrument(file, rays);
  writePrts(file, rays, sweeps);
  writeCalibrations(file, rays);
}
