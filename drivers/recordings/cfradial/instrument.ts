import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import { isFolded } from "../dual-prf-sweep.ts";
import type { NetcdfFile } from "./netcdf.ts";
import { about, byRay, FILL, filled, floats, instrument, type Ray, type Sweep } from "./rays.ts";

/** A dual-PRF sweep has one `prt`, the short one, and `prf_flag` says which rays took the long one. */
export function writePrts(file: NetcdfFile, rays: Ray[], sweeps: Sweep[]): void {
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

export function writeInstrument(file: NetcdfFile, rays: Ray[]): void {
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
