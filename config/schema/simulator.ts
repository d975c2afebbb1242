import { z } from "zod";
import { airSection } from "./air.ts";
import { azimuth, choice, count, elevation, filePath, list, quantity, section, toggle } from "./keys.ts";
import { showersSection } from "./showers.ts";
import { emittersSection, faultsSection, surroundingsSection } from "./simulated-site.ts";

const echoKeys = {
  snr_db: quantity("dB", -50, 120, "Signal-to-noise ratio in H; null for no weather.").nullable(),
  dbz: quantity("dBZ", -40, 80, "Reflectivity, in place of `snr_db`.").nullable(),
  velocity_mps: quantity("m/s", -200, 200, "Radial velocity, positive away."),
  velocity_spread_mps: quantity("m/s", 0, 200, "Each gate's velocity is drawn from within this much of that."),
  width_mps: quantity("m/s", 0, 30, "Spectrum width."),
  zdr_db: quantity("dB", -10, 10, "Differential reflectivity."),
  phidp_deg: quantity("°", -180, 180, "Differential phase, apart from what the path adds."),
  kdp_deg_per_km: quantity("°/km", -5, 50, "Specific differential phase."),
  wind_u_mps: quantity("m/s", -150, 150, "Wind towards the east, which adds to the radial velocity."),
  wind_v_mps: quantity("m/s", -150, 150, "Wind towards the north."),
  wind_w_mps: quantity("m/s", -50, 50, "Upward speed of the scatterers."),
  divergence_per_s: quantity("1/s", -0.02, 0.02, "Divergence of the wind, centred on the radar."),
  rhohv: quantity("", 0, 1, "Correlation of H and V."),
  clutter_to_noise_db: quantity("dB", -50, 120, "Ground clutter over noise; null for none.").nullable(),
};

const band = z
  .strictObject(echoKeys)
  .partial()
  .extend({
    from_m: quantity("m", 0, 1e7, "Range where the band starts.").default(0),
    to_m: quantity("m", 0, 1e7, "Range where it ends.").default(1e7),
  });

export const simulatorSection = section("The simulated radar and its weather.", {
  seed: count(0, 2 ** 32 - 1, "The same seed gives the same samples.").default(1),
  adc_bits: count(8, 24, "Resolution of the simulated ADC. With over 16 bits, samples are floats.").default(16),
  range_m: quantity("m", 0, 2e6, "Echoes come from this far, and fold. With null, from the last gate of any cut.")
    .nullable()
    .default(null),
  noise_error_db: quantity("dB", -20, 20, "How far the real noise is over the calibration's.").default(0),
  phase_error_deg: quantity("°", 0, 20, "RMS error of the phase shifter's states. The burst shows it.").default(0),
  clutter: section("The ground, wherever the scene has some.", {
    width_mps: quantity(
      "m/s",
      0,
      5,
      "Width of its Gaussian spectrum. With null, 0.15, but the `site` scene has scatterers instead.",
    )
      .nullable()
      .default(null),
    zdr_db: quantity("dB", -20, 20, "Its ZDR. With null, each gate's is within ±4 dB.").nullable().default(null),
    phidp_deg: quantity("°", -180, 180, "Its differential phase. With null, any.").nullable().default(null),
    rhohv: quantity("", 0, 1, "Its correlation of H and V.").default(0.9),
  }),
  attenuation: toggle("Rain takes power from the wave, in step with its KDP.").default(true),
  targets: list(
    z.strictObject({
      azimuth_deg: azimuth("Its azimuth."),
      elevation_deg: elevation("Its elevation."),
      range_m: quantity("m", 1, 1e6, "Its range."),
      cross_section_m2: quantity("m²", 1e-9, 1e9, "Its radar cross-section."),
    }),
    0,
    64,
    "Point targets at rest, such as a sphere, in any scene.",
  ).default([]),
  interference: section("Bursts from another transmitter.", {
    pulse_share: quantity("", 0, 1, "Share of the pulses that hear one.").default(0),
    gates: count(1, 65_536, "Gates that a burst lasts.").default(50),
    over_noise_db: quantity("dB", -20, 100, "Its power over the noise.").default(30),
  }),
  surroundings: surroundingsSection,
  emitters: emittersSection,
  faults: faultsSection,
  scene: choice(
    ["site", "storms", "uniform", "cfradial", "showers"],
    "What a weather radar sees. `site` is `storms` with a share of the surroundings, emitters and faults. The others have their keys below.",
  ).default("site"),
  storms: section("Storm cells and a band of rain, carried by a sheared wind.", {
    cells: count(0, 64, "Cells in a square 160 km wide around the radar.").default(26),
    peak_dbz: quantity("dBZ", 20, 70, "Reflectivity at the core of the strongest cells.").default(56),
    stratiform_dbz: quantity("dBZ", 0, 45, "Reflectivity of the steady rain at its heaviest; null for none.")
      .nullable()
      .default(27),
    widespread: toggle("The steady rain falls everywhere, and not in a band.").default(false),
    freezing_level_m: quantity(
      "m",
      -5000,
      8000,
      "Height of 0 °C over the antenna, with a melting layer under it. With null, 3050 in the `site` scene, and an ideal band at 2800 in `storms`.",
    )
      .nullable()
      .default(null),
    bright_band_db: quantity("dB", 0, 15, "How much brighter that layer is than the rain, roughly.").default(8),
    wind_speed_mps: quantity("m/s", 0, 60, "Wind at the antenna.").default(7),
    wind_from_deg: azimuth("Direction that wind blows from.").default(210),
    shear_mps_per_km: quantity("m/s/km", -20, 20, "Gain of speed with height.").default(3),
    veer_deg_per_km: quantity("°/km", -90, 90, "Clockwise turn of the wind with height.").default(12),
    clutter_dbz: quantity("dBZ", -20, 80, "Typical ground echo near the radar at 0° elevation; null for none.")
      .nullable()
      .default(38),
  }),
  uniform: section("The same echo in every gate, or in bands of range.", {
    snr_db: echoKeys.snr_db.default(20),
    dbz: echoKeys.dbz.default(null),
    velocity_mps: echoKeys.velocity_mps.default(5),
    velocity_spread_mps: echoKeys.velocity_spread_mps.default(0),
    width_mps: echoKeys.width_mps.default(2),
    zdr_db: echoKeys.zdr_db.default(1),
    phidp_deg: echoKeys.phidp_deg.default(30),
    kdp_deg_per_km: echoKeys.kdp_deg_per_km.default(0),
    wind_u_mps: echoKeys.wind_u_mps.default(0),
    wind_v_mps: echoKeys.wind_v_mps.default(0),
    wind_w_mps: echoKeys.wind_w_mps.default(0),
    divergence_per_s: echoKeys.divergence_per_s.default(0),
    rhohv: echoKeys.rhohv.default(0.98),
    clutter_to_noise_db: echoKeys.clutter_to_noise_db.default(null),
    bands: list(band, 0, 64, "Stretches of range that replace any of those keys. Later ones win.").default([]),
  }),
  showers: showersSection,
  air: airSection,
  cfradial: section("The moments of a real sweep.", {
    file: filePath("A CfRadial 1 or ODIM_H5 file. `import.fields` can name its fields.").optional(),
    sweep: count(0, 10_000, "Which of its sweeps, counted from 0.").default(0),
  }),
});
