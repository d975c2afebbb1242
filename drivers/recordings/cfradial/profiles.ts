// Profiles in time, as CF variables beside the rays. Readers of CfRadial pass over them.

import type { NetcdfFile } from "./netcdf.ts";
import { FILL } from "./rays.ts";

type Column = [units: string, longName: string, standardName?: string];

const MPS = "m s-1";

const COLUMNS: Record<string, Column> = {
  u_mps: [MPS, "wind towards the east", "eastward_wind"],
  v_mps: [MPS, "wind towards the north", "northward_wind"],
  w_mps: [MPS, "upward speed of the scatterers"],
  error_mps: [MPS, "RMS length of the error of the horizontal wind"],
  residual_mps: [MPS, "disagreement of the beams"],
  flags: [
    "1",
    "sum of 1 no signal, 2 inconsistent, 4 beam missing, 8 unchecked, 16 rain, 32 mixed, 64 ground, 128 birds, 256 uncertain, 512 outlier, 1024 fold, 2048 pooled",
  ],
  bird_share: ["1", "share of the dwells that have a bird, within a layer of birds"],
  consensus: ["1", "share of the dwells that agree"],
  snr_db: ["dB", "signal-to-noise ratio after integration"],
  cn2: ["m-2/3", "structure parameter of the refractive index"],
  turbulence_mps: [MPS, "deviation of the turbulent velocity"],
  dissipation_w_per_kg: ["m2 s-3", "dissipation of turbulent kinetic energy"],
  uw_m2_per_s2: ["m2 s-2", "covariance of u and w"],
  vw_m2_per_s2: ["m2 s-2", "covariance of v and w"],
  virtual_temperature_k: ["K", "virtual temperature", "virtual_temperature"],
  right_mps: [MPS, "apparent wind to the right of the beam, by the cross-correlation ratio"],
  up_mps: [MPS, "apparent wind up across the beam, by the cross-correlation ratio"],
  apparent_u_mps: [MPS, "apparent wind towards the east"],
  apparent_v_mps: [MPS, "apparent wind towards the north"],
  fca_right_mps: [MPS, "apparent wind to the right of the beam, by full correlation analysis"],
  fca_up_mps: [MPS, "apparent wind up across the beam, by full correlation analysis"],
  shear_per_s: ["s-1", "angular shear of the radial wind"],
  dual_beam_shear_per_s: ["s-1", "angular shear of the radial wind, from two beam widths"],
  dual_beam_turbulence_mps: [MPS, "deviation of the turbulent velocity, from two beam widths"],
};

export interface Profile {
  time: string;
  complete?: boolean;
  height_m?: number[];
  range_m?: number[];
}

export const isProfile = (product: { type: string; method?: string }): boolean =>
  product.method === "dbs" || product.type === "apparent_wind";

export function writeProfiles(file: NetcdfFile, profiles: Profile[]): void {
  if (profiles.length === 0) return;
  const placesOf = (profile: Profile) => profile.height_m ?? profile.range_m ?? [];
  const placesM = [...new Set(profiles.flatMap(placesOf))].sort((a, b) => a - b);
  const axis = profiles[0].height_m ? "height" : "profile_range";
  file.coordinate(
    "profile_time",
    Float64Array.from(profiles, ({ time }) => Date.parse(time) / 1000),
    {
      standard_name: "time",
      units: "seconds since 1970-01-01T00:00:00Z",
    },
  );
  file.coordinate(axis, Float32Array.from(placesM), {
    units: "m",
    ...(axis === "height"
      ? { long_name: "height above the antenna", axis: "Z", positive: "up" }
      : { long_name: "range" }),
  });
  file.variable(
    "complete",
    ["profile_time"],
    Int32Array.from(profiles, ({ complete }) => Number(complete !== false)),
    {
      long_name: "0 where the averaging period was cut short",
    },
  );
  for (const [name, [units, long_name, standard_name]] of Object.entries(COLUMNS)) {
    if (!(name in profiles[0])) continue;
    const values = new Float32Array(profiles.length * placesM.length).fill(FILL);
    profiles.forEach((profile, row) => {
      const column: (number | null)[] = Reflect.get(profile, name) ?? [];
      for (const [at, metres] of placesOf(profile).entries())
        values[row * placesM.length + placesM.indexOf(metres)] = column[at] ?? FILL;
    });
    file.variable(name, ["profile_time", axis], values, {
      units,
      long_name,
      ...(standard_name && { standard_name }),
      _FillValue: Float32Array.of(FILL),
    });
  }
}
