import { z } from "zod";
import { azimuth, count, elevation, item, list, quantity, section, toggle } from "./keys.ts";

const beam = { azimuth_deg: azimuth("Azimuth of its beam."), elevation_deg: elevation("Elevation of its beam.") };

const clutterSpan = {
  from_m: quantity("m", 0, 1e5, "Range at which it starts.").default(0),
  to_m: quantity("m", 0, 1e5, "Range at which it ends.").default(1000),
  snr_db: quantity("dB", -30, 100, "Its SNR at the start, after decoding and integration.").default(30),
  fall_db_per_km: quantity("dB/km", 0, 100, "How it weakens from there.").default(10),
};

const trees = item({
  ...clutterSpan,
  wind_mps: quantity("m/s", 0, 50, "The wind that sways them.").default(10),
});

const fadingClutter = item({
  ...clutterSpan,
  fading_s: quantity("s", 0.05, 600, "Correlation time of its amplitude and phase.").default(1.5),
});

const sea = item({
  ...clutterSpan,
  velocity_mps: quantity("m/s", -10, 10, "Its mean radial velocity, in every beam.").default(-1),
  width_mps: quantity("m/s", 0.01, 5, "Its spectrum width at any instant.").default(0.3),
});

const shower = item({
  dbz: quantity("dBZ", -20, 60, "Reflectivity of its rain, at its core.").default(25),
  top_m: quantity("m", 0, 1e5, "Its top.").default(6000),
  beams: list(item(beam), 0, 64, "The only beams that see it. With none, all do.").default([]),
  radius_m: quantity("m", 10, 1e5, "A cell is 20 dB weaker this far from its core. With null, it is everywhere.")
    .nullable()
    .default(null),
  passes_s: quantity("s", -1e6, 1e6, "When the wind brings a cell's core nearest, since the start.").default(300),
  aside_m: quantity("m", -1e5, 1e5, "How far to the right of the antenna it passes, facing downwind.").default(0),
  intercept_per_m3_mm: quantity("1/m³/mm", 100, 1e7, "Nw of its drops. More drops are smaller.").default(8000),
  shape: quantity("", -1, 15, "μ of their gamma distribution.").default(0),
});

const carrier = item({
  over_noise_db: quantity("dB", -60, 60, "Its power over the noise of one pulse.").default(0),
  velocity_mps: quantity("m/s", -200, 200, "The velocity that it shows at the start.").default(-4),
  drift_mps_per_min: quantity("m/s/min", -60, 60, "How that changes.").default(0.5),
  width_mps: quantity("m/s", 0, 10, "Its spectrum width.").default(0.35),
  independent_gates: toggle("Give each gate its own voltages, with the same spectrum.").default(false),
});

export const airSection = section("The scene of the `profiler` and `spaced-antenna` modes.", {
  u_mps: quantity("m/s", -100, 100, "Wind towards the east, at the antenna.").default(5),
  v_mps: quantity("m/s", -100, 100, "Wind towards the north.").default(-3),
  w_mps: quantity("m/s", -20, 20, "Upward wind, at every height.").default(0.2),
  u_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of u with height.").default(0.004),
  v_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of v with height.").default(0.003),
  w_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of w towards the east. Spaced antennas alone see it.").default(0),
  veer_deg_per_km: quantity("°/km", -180, 180, "How that sheared wind turns clockwise with height.").default(0),
  jet: section("A wind that is added around one height, in a Gaussian profile.", {
    speed_mps: quantity("m/s", 0, 150, "Its speed at the core.").default(0),
    from_deg: azimuth("Where it blows from.").default(270),
    height_m: quantity("m", 0, 1e5, "Height of the core.").default(2000),
    depth_m: quantity("m", 10, 1e5, "Standard deviation of the profile.").default(600),
  }),
  convection: section("Thermals, which the wind carries through a profiler's beams.", {
    w_mps: quantity("m/s", 0, 5, "Standard deviation of their upward wind, where it is largest.").default(0),
    top_m: quantity("m", 100, 5000, "Depth of the boundary layer.").default(1200),
  }),
  turbulence_mps: quantity("m/s", 0, 5, "Standard deviation of each component.").default(0.5),
  uw_m2_per_s2: quantity("m²/s²", -5, 5, "Covariance of u and w.").default(-0.1),
  vw_m2_per_s2: quantity("m²/s²", -5, 5, "Covariance of v and w.").default(0),
  cn2: quantity("m^-2/3", 1e-20, 1e-10, "Structure parameter of the refractive index, at the antenna.").default(2e-13),
  cn2_scale_m: quantity("m", 10, 1e6, "Height over which it falls by e.").default(1500),
  snr_db: quantity("dB", -50, 100, "In place of those: the SNR of every gate, after decoding and integration.")
    .nullable()
    .default(null),
  patchiness_db: quantity("dB", 0, 15, "Deviation of a profiler's echo from that, in layers and patches.").default(0),
  top_m: quantity("m", 0, 1e5, "There is no echo above this.").default(1e5),
  clutter_db: quantity("dB", -20, 80, "Ground clutter over the air's echo; null for none.").nullable().default(15),
  clutter_range_m: quantity("m", 0, 1e5, "It reaches this far.").default(700),
  rain_dbz: quantity("dBZ", -20, 60, "Reflectivity of rain at every height; null for none.").nullable().default(null),
  interference_mps: quantity("m/s", -200, 200, "A steady tone at this velocity, 10 dB under the noise; null for none.")
    .nullable()
    .default(null),
  birds: list(
    z.strictObject({
      ...beam,
      range_m: quantity("m", 0, 1e5, "Its range."),
      velocity_mps: quantity("m/s", -200, 200, "Its radial velocity."),
      over_echo_db: quantity("dB", 0, 80, "Its echo over the air's.").default(30),
      share: quantity("", 0, 1, "Share of each dwell that it is in the beam.").default(0.3),
      gates: count(1, 20, "Gates that it shows in.").default(1),
    }),
    0,
    64,
    "Birds and aircraft.",
  ).default([]),
  migration: section("Birds that fly through all of a profiler's beams.", {
    birds_per_km3: quantity("1/km³", 0, 2000, "Their density.").default(0),
    bottom_m: quantity("m", 0, 10_000, "Bottom of their layer.").default(300),
    top_m: quantity("m", 0, 10_000, "Its top.").default(1500),
    air_speed_mps: quantity("m/s", 0, 40, "Their mean speed through the air.").default(10),
    heading_deg: azimuth("Where they head for.").default(200),
    heading_scatter_deg: quantity("°", 0, 180, "Standard deviation of that.").default(15),
  }),
  showers: list(shower, 0, 32, "Rain and snow over a profiler, with the spectrum of their sizes.").default([]),
  melting_level_m: quantity("m", 0, 1e5, "Showers are snow above this height.").default(3000),
  bright_band_db: quantity("dB", 0, 20, "Their melting snow's echo over their rain's.").default(8),
  snow_fall_mps: quantity("m/s", 0.2, 3, "Mean fall speed of their snow.").default(1),
  trees: list(trees, 0, 8, "Wind-blown trees in a profiler's sidelobes.").default([]),
  fading_clutter: list(fadingClutter, 0, 8, "Ground whose echo fades, in a profiler's sidelobes.").default([]),
  sea: list(sea, 0, 8, "Waves in a profiler's sidelobes.").default([]),
  carriers: list(carrier, 0, 8, "Other transmitters, which a profiler hears in all gates and beams.").default([]),
  dead_beams: list(z.strictObject(beam), 0, 64, "Beams that hear only noise.").default([]),
  receiver_beamwidth_deg: quantity("°", 0.05, 180, "One-way 3 dB width of each spaced antenna's beam.").default(3.06),
  temperature_k: quantity("K", 200, 330, "Virtual temperature at the antenna. It falls by 6.5 K/km.").default(291),
  sound_top_m: quantity("m", 0, 1e5, "With RASS, the sound is heard up to here.").default(1500),
});
