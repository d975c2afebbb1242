import { z } from "zod";
import { azimuth, choice, count, elevation, filePath, list, quantity, section, text, toggle } from "./keys.ts";

const Z_R_NAMES = ["marshall-palmer", "convective", "typhoon", "tropical", "cool-east", "cool-west", "snow"] as const;

const point = z.strictObject({
  name: text(100, "Its name.").min(1),
  latitude_deg: quantity("°", -90, 90, "Its latitude. This needs the site's position too.").optional(),
  longitude_deg: quantity("°", -180, 360, "Its longitude.").optional(),
  azimuth_deg: azimuth("Or else, its azimuth from the radar.").optional(),
  range_m: quantity("m", 0, 1e6, "With that, its distance over the ground.").optional(),
});

export const productsSection = section("What is made from the moments.", {
  enabled: toggle("With false, radials hold the moments alone and there are no products.").default(true),
  freezing_level_m: quantity(
    "m",
    -5000,
    8000,
    "Height of 0 °C: above sea level, or above the antenna if the site has no altitude. With null, the top of the melting layer that the radar has found, or else 3000 m.",
  )
    .nullable()
    .default(null),
  screening: section("What each echo is.", {
    enabled: toggle("Flag echo that is not weather, and give it no rain.").default(true),
    learn: toggle("Learn where false echoes last, such as a wind farm.").default(true),
  }),
  kdp: section("Specific differential phase.", {
    light_window_m: quantity("m", 300, 20_000, "Length of the fit under 35 dBZ.").default(4500),
    heavy_window_m: quantity("m", 300, 20_000, "Length of the fit over 45 dBZ. Noisy phase lengthens it.").default(
      1500,
    ),
  }),
  attenuation: section("Correction for rain on the path.", {
    method: choice(
      ["linear", "zphi", "none"],
      "`linear` follows PHIDP. `zphi` shares the same total out by reflectivity.",
    ).default("linear"),
    alpha_db_per_deg: quantity("dB/°", 0, 3, "Loss of Z for each degree of PHIDP. With null, from the frequency.")
      .nullable()
      .default(null),
    beta_db_per_deg: quantity("dB/°", 0, 1, "The same for ZDR.").nullable().default(null),
    constrain_zdr: toggle("Where ZDR is still negative behind a cell, add what brings it to 0.").default(true),
    extinct_dbz: quantity("dBZ", -20, 60, "An empty gate is flagged where the loss could hide this much.").default(15),
  }),
  rain: section("Rain rate.", {
    estimator: choice(["blended", "z", "kdp", "z-zdr", "kdp-zdr"], "One channel always uses `z`.").default("blended"),
    z_r: z
      .union([z.enum(Z_R_NAMES), z.array(quantity("", 0.5, 5000, "a, then b.")).length(2)])
      .meta({ description: "The relation Z = a·R^b: a name, or `[a, b]`." })
      .default("marshall-palmer"),
    max_dbz: quantity("dBZ", 30, 80, "More is taken for hail, and counts as this.").default(53),
    points: list(point, 0, 256, "Places whose rain is reported.").default([]),
  }),
  accumulation: section("Rain over time, from the lowest sweep.", {
    periods_min: list(
      count(1, 1440, "Minutes. They must divide a day."),
      0,
      4,
      "Periods, which start at midnight UTC and follow on.",
    ).default([60]),
    azimuth_step_deg: quantity("°", 0.5, 45, "Width of a cell. It must divide 360.").default(2),
    range_step_m: quantity("m", 50, 20_000, "Length of a cell, over the ground.").default(500),
    max_elevation_deg: elevation("Higher sweeps are not used.").default(5),
    max_gap_s: quantity("s", 1, 3600, "A cell that goes unseen for longer is not covered meanwhile.").default(600),
  }),
  wind: section("Wind from the Doppler velocities.", {
    height_step_m: quantity("m", 20, 2000, "Depth of each layer of a VAD profile.").default(100),
    max_range_m: quantity("m", 1000, 200_000, "Farther gates are left out of a VAD.").default(30_000),
    vvp_sector_deg: quantity("°", 20, 120, "Width of each VVP cell.").default(45),
    vvp_range_step_m: quantity("m", 2000, 200_000, "Its length.").default(20_000),
  }),
});

const quota = (megabytes: number) =>
  quantity("MB", 1, 1e8, "The oldest files are removed to keep within this.").default(megabytes);

export const archiveSection = section("Sweeps kept on the radar, one file each.", {
  formats: list(
    choice(["cfradial", "odim"], "A format."),
    0,
    2,
    "Formats to write. With none, there is no archive.",
  ).default([]),
  folder: filePath("Where. Without it, `archive` under `--state-dir`.").optional(),
  quota_mb: quota(2000),
});

export const recorderSection = section("I/Q kept on the radar, as IWRF.", {
  enabled: toggle("Record every dwell.").default(false),
  folder: filePath("Where. Without it, `iq` under `--state-dir`.").optional(),
  quota_mb: quota(2000),
  file_s: quantity("s", 0.1, 3600, "Length of each file, unless that would pass a quarter of the quota.").default(30),
});
