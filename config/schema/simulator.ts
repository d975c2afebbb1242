import { azimuth, choice, count, filePath, quantity, section } from "./keys.ts";

export const simulatorSection = section("The simulated radar and its weather.", {
  seed: count(0, 2 ** 32 - 1, "The same seed gives the same samples.").default(1),
  adc_bits: count(8, 16, "Resolution of the simulated ADC.").default(16),
  clutter_width_mps: quantity("m/s", 0, 5, "Spectrum width of ground clutter.").default(0.15),
  scene: choice(["storms", "uniform", "cfradial"], "What the radar sees. Each has its keys below.").default("storms"),
  storms: section("Storm cells and a band of rain, carried by a sheared wind.", {
    cells: count(0, 64, "Cells in a square 160 km wide around the radar.").default(26),
    peak_dbz: quantity("dBZ", 20, 70, "Reflectivity at the core of the strongest cells.").default(56),
    wind_speed_mps: quantity("m/s", 0, 60, "Wind at the antenna.").default(7),
    wind_from_deg: azimuth("Direction that wind blows from.").default(210),
    shear_mps_per_km: quantity("m/s/km", -20, 20, "Gain of speed with height.").default(3),
    veer_deg_per_km: quantity("°/km", -90, 90, "Clockwise turn of the wind with height.").default(12),
    clutter_dbz: quantity("dBZ", -20, 80, "Typical ground echo near the radar at 0° elevation; null for none.")
      .nullable()
      .default(38),
  }),
  uniform: section("The same echo in every gate.", {
    snr_db: quantity("dB", -50, 120, "Signal-to-noise ratio in H; null for no weather.").nullable().default(20),
    velocity_mps: quantity("m/s", -200, 200, "Radial velocity, positive away.").default(5),
    width_mps: quantity("m/s", 0, 30, "Spectrum width.").default(2),
    zdr_db: quantity("dB", -10, 10, "Differential reflectivity.").default(1),
    phidp_deg: quantity("°", -180, 180, "Differential phase.").default(30),
    rhohv: quantity("", 0, 1, "Correlation of H and V.").default(0.98),
    clutter_to_noise_db: quantity("dB", -50, 120, "Ground clutter over noise; null for none.").nullable().default(null),
  }),
  cfradial: section("The moments of a real sweep.", {
    file: filePath("CfRadial 1 file in netCDF-4.").optional(),
    sweep: count(0, 10_000, "Which of its sweeps, counted from 0.").default(0),
  }),
});
