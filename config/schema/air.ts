import { z } from "zod";
import { azimuth, count, elevation, list, quantity, section } from "./keys.ts";

const beam = { azimuth_deg: azimuth("Azimuth of its beam."), elevation_deg: elevation("Elevation of its beam.") };

export const airSection = section("The scene of the `profiler` and `spaced-antenna` modes.", {
  u_mps: quantity("m/s", -100, 100, "Wind towards the east, at the antenna.").default(5),
  v_mps: quantity("m/s", -100, 100, "Wind towards the north.").default(-3),
  w_mps: quantity("m/s", -20, 20, "Upward wind, at every height.").default(0.2),
  u_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of u with height.").default(0.004),
  v_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of v with height.").default(0.003),
  w_shear_per_s: quantity("1/s", -0.1, 0.1, "Gain of w towards the east. Spaced antennas alone see it.").default(0),
  turbulence_mps: quantity("m/s", 0, 5, "Standard deviation of each component.").default(0.5),
  uw_m2_per_s2: quantity("m²/s²", -5, 5, "Covariance of u and w.").default(-0.1),
  vw_m2_per_s2: quantity("m²/s²", -5, 5, "Covariance of v and w.").default(0),
  cn2: quantity("m^-2/3", 1e-20, 1e-10, "Structure parameter of the refractive index, at the antenna.").default(2e-13),
  cn2_scale_m: quantity("m", 10, 1e6, "Height over which it falls by e.").default(1500),
  snr_db: quantity("dB", -50, 100, "In place of those: the SNR of every gate, after decoding and integration.")
    .nullable()
    .default(null),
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
  dead_beams: list(z.strictObject(beam), 0, 64, "Beams that hear only noise.").default([]),
  receiver_beamwidth_deg: quantity("°", 0.05, 180, "One-way 3 dB width of each spaced antenna's beam.").default(3.06),
  temperature_k: quantity("K", 200, 330, "Virtual temperature at the antenna. It falls by 6.5 K/km.").default(291),
  sound_top_m: quantity("m", 0, 1e5, "With RASS, the sound is heard up to here.").default(1500),
});
