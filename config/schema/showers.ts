import { z } from "zod";
import { azimuth, count, list, quantity, section } from "./keys.ts";

const gradient = (description: string) => quantity("1/s", -0.02, 0.02, description).default(0);

const patch = z.strictObject({
  from_azimuth_deg: quantity("°", 0, 360, "Azimuth where the patch starts.").default(0),
  to_azimuth_deg: quantity("°", 0, 360, "Azimuth where it ends, clockwise.").default(360),
  from_m: quantity("m", 0, 1e7, "Range where it starts.").default(0),
  to_m: quantity("m", 0, 1e7, "Range where it ends.").default(1e7),
});

const core = z.strictObject({
  azimuth_deg: azimuth("Azimuth of its centre."),
  range_m: quantity("m", 0, 1e6, "Range of its centre."),
  radius_m: quantity("m", 50, 1e5, "Distance from the centre at which it is fastest.").default(1500),
  swirl_mps: quantity("m/s", -150, 150, "Its speed anticlockwise, as of a vortex.").default(0),
  outflow_mps: quantity("m/s", -100, 100, "Its speed outwards, as of a microburst.").default(0),
});

export const showersSection = section("Even rain in showers and patches, in a wind that need not be linear.", {
  count: count(0, 64, "Round showers, scattered around the radar.").default(6),
  diameter_m: quantity("m", 100, 1e5, "Width of each.").default(7000),
  reach_m: quantity("m", 1000, 1e6, "Their centres are within this range.").default(25_000),
  patches: list(patch, 0, 64, "Sectors of rain. One with no keys is rain everywhere.").default([]),
  dbz: quantity("dBZ", -40, 80, "Reflectivity of all the rain.").default(35),
  top_m: quantity("m", 100, 20_000, "Height of its top, over the antenna.").default(8000),
  wind_speed_mps: quantity("m/s", 0, 100, "Wind at the antenna.").default(24),
  wind_from_deg: azimuth("Direction that wind blows from.").default(240),
  shear_mps_per_km: quantity("m/s/km", -20, 20, "Gain of speed with height.").default(0),
  veer_deg_per_km: quantity("°/km", -90, 90, "Clockwise turn of the wind with height.").default(0),
  divergence_per_s: gradient("∂u/∂x + ∂v/∂y."),
  vorticity_per_s: gradient("∂v/∂x − ∂u/∂y, which the radar cannot see."),
  stretching_per_s: gradient("∂u/∂x − ∂v/∂y."),
  shearing_per_s: gradient("∂v/∂x + ∂u/∂y."),
  eddy_mps: quantity("m/s", 0, 20, "RMS of each component of the eddies.").default(0),
  eddy_length_m: quantity("m", 100, 1e6, "Wavelength of the largest eddy. The smallest has a sixteenth.").default(
    20_000,
  ),
  cores: list(core, 0, 16, "Vortices and microbursts.").default([]),
});
