import { z } from "zod";
import { choice, count, list, quantity, section, toggle } from "./keys.ts";

/** Recordings name a mode by its place here, so new ones go at the end. */
export const MODES = ["weather", "profiler", "spaced-antenna"] as const;

export const profilerSection = section("The `profiler` mode: Doppler spectra, and the wind from several beams.", {
  coherent_integration: count(
    1,
    16_384,
    "Received pulses added into each sample. With null, as many as `max_velocity_mps` allows.",
  )
    .nullable()
    .default(null),
  max_velocity_mps: quantity("m/s", 1, 200, "Radial velocity that must not fold.").default(15),
  fft_points: count(16, 4096, "Samples in each spectrum. The rest of a beam's dwell is averaged incoherently.").default(
    128,
  ),
  window: choice(["hann", "blackman", "blackman-nuttall"], "Window of each spectrum.").default("hann"),
  reject_transients: toggle("Leave birds and aircraft out of the average.").default(true),
  reject_lines: toggle("Remove narrow lines that are in nearly every gate.").default(true),
  clutter_width_mps: quantity("m/s", 0, 1, "Widest ground clutter that is removed. With 0, none is.").default(0.1),
  estimator: choice(["gaussian-fit", "moments"], "How a peak is measured.").default("gaussian-fit"),
  publish_spectra: toggle("Make a `spectra` product of each dwell.").default(false),
  period_min: count(1, 1440, "Minutes in each averaged profile. They must divide a day.").default(10),
  consensus_window_mps: quantity("m/s", 0.2, 20, "A beam's velocities agree if they lie within this span.").default(2),
  consensus_share: quantity("", 0.1, 1, "Share of a beam's dwells that must agree.").default(0.4),
  max_residual_mps: quantity("m/s", 0.05, 10, "Beams that disagree by more than this give no wind.").default(0.6),
  buoyancy_frequency_per_s: quantity("1/s", 0.001, 0.1, "N, for the rate of dissipation.").default(0.011),
  rass: section("Virtual temperature from the echo of a sound wave, in vertical dwells with no pulse code.", {
    enabled: toggle("Look for that echo.").default(false),
    expected_k: quantity("K", 220, 330, "It is found within about 20 K of this.").default(285),
  }),
});

const place = (description: string) => quantity("m", -100, 100, description);

export const spacedAntennaSection = section("The `spaced-antenna` mode: the wind across one beam.", {
  receivers: list(
    z.strictObject({
      right_m: place("Its phase centre, to the right of the transmitter's as seen from behind."),
      up_m: place("The same, upwards."),
    }),
    3,
    4,
    "The antenna of each receiver channel.",
  ).default([
    { right_m: -0.73, up_m: -0.73 },
    { right_m: 0.73, up_m: -0.73 },
    { right_m: -0.73, up_m: 0.73 },
    { right_m: 0.73, up_m: 0.73 },
  ]),
});

const sidelobe = (description: string) =>
  section(description, {
    level_db: quantity("dB", -120, -15, "One-way gain, over the main lobe's.").default(-30),
    phase_deg: quantity("°", -360, 360, "Phase, less the main lobe's.").default(0),
  });

export const multiplexSection = section("Two beams of an array in each pulse interval, in the `weather` mode.", {
  separation_deg: quantity("°", 1, 90, "Azimuth of the second beam, less the first's. With null, there is one beam.")
    .nullable()
    .default(null),
  clockwise: sidelobe("A beam's sidelobe, that far clockwise."),
  anticlockwise: sidelobe("Its sidelobe that far the other way."),
  accuracy_db: quantity("dB", 0, 200, "How far the error of those two values is under them.").default(40),
  order: count(0, 8, "Terms of the series that takes their echoes out.").default(3),
});
