import { z } from "zod";
import { azimuth, choice, count, elevation, list, quantity, section, toggle } from "./keys.ts";

const orFromHardware = (unit: string, most: number, description: string) =>
  z
    .union([z.literal("hardware"), quantity(unit, -200, most, description)])
    .meta({ description: `${description} \`hardware\` computes it from the keys of \`radar\`.` })
    .nullable()
    .default("hardware");

export const calibrationSection = section("How sample powers become reflectivity.", {
  radar_constant_db: orFromHardware(
    "dB",
    300,
    "C in dBZ = C + power in dBm + 20 log₁₀(range in km), for the shared pulse width. With null, reflectivity is censored.",
  ),
  noise_h_dbm: orFromHardware(
    "dBm",
    200,
    "Noise power of the H channel. It serves when no gate is empty; with null, only phases are then reported.",
  ),
  noise_v_dbm: quantity("dBm", -200, 200, "Noise power of the V channel. With null, that of the H channel.")
    .nullable()
    .default(null),
  dbz_correction_db: quantity("dB", -50, 50, "Added to reflectivity.").default(0),
  zdr_correction_db: quantity("dB", -20, 20, "Added to ZDR.").default(0),
  system_phidp_deg: quantity("°", -360, 360, "The radar's own differential phase, taken off PHIDP.").default(0),
  gas_db_per_km: quantity(
    "dB/km",
    0,
    50,
    "Two-way loss to oxygen and vapour. With null, from the frequency, and less as the beam rises.",
  )
    .nullable()
    .default(null),
  phase_errors: list(
    z.strictObject({
      commanded_deg: quantity("°", -360, 360, "A phase that the code commands."),
      error_deg: quantity("°", -45, 45, "How much more is really sent."),
    }),
    0,
    256,
    "Errors of the transmitter's phase shifter, from `virga calibrate phase`. They serve where there is no burst.",
  ).default([]),
});

const clutterSection = section("Ground clutter.", {
  filter: choice(
    ["auto", "none", "clean-ap", "gmap", "regression", "sachi"],
    "Clutter filter. `clean-ap`, `gmap` and `sachi` all mean SACHI at a 2/3 stagger, and `sachi` means GMAP at a steady PRT.",
  ).default("auto"),
  width_mps: quantity(
    "m/s",
    0.01,
    5,
    "Spectrum width of the clutter. With null, from the wavelength, the beam and the scan rate.",
  )
    .nullable()
    .default(null),
  context: toggle(
    "With `auto`: tell ground from slow weather by the gates around, widen the filter for trees in the wind, and censor what it leaves of the ground.",
  ).default(true),
  regression_order: count(0, 40, "Degree of the `regression` polynomial. With null, from each gate's power.")
    .nullable()
    .default(null),
  max_suppression_db: quantity(
    "dB",
    0,
    150,
    "Censor where the filter takes more. Set it to what the transmitter's phase noise allows.",
  )
    .nullable()
    .default(null),
  point_target_db: quantity("dB", 3, 60, "Censor a gate this far over those two away on both sides; 12 is usual.")
    .nullable()
    .default(null),
  bypass: list(
    z.strictObject({
      from_azimuth_deg: azimuth("Edge where the region starts. It runs clockwise.").default(0),
      to_azimuth_deg: azimuth("Edge where it ends.").default(360),
      from_m: quantity("m", 0, 1e6, "Range where it starts.").default(0),
      to_m: quantity("m", 0, 1e6, "Range where it ends.").default(1e6),
      above_elevation_deg: elevation("It holds from this elevation up.").default(-10),
    }),
    0,
    2048,
    "The bypass map: regions that are never filtered.",
  ).default([]),
});

export const KERNEL_CHOICES = ["auto", "typescript", "avx512", "avx2", "sse2", "neon"] as const;

const leastSnr = (more = "") => quantity("dB", -100, 100, `Least signal-to-noise ratio.${more}`);
const leastSqi = (more = "") => quantity("", 0, 1, `Least signal quality index.${more}`);
const orWeakEcho = leastSnr(" With null, 0 dB, or less where `weak_echo` finds an echo.").nullable().default(null);

const threshold = (field: string, snrDb: number, sqi = 0) =>
  section(`When ${field} is kept.`, { snr_db: leastSnr().default(snrDb), sqi: leastSqi().default(sqi) });

/** For the fields that a weak echo has. */
const weakThreshold = (field: string) =>
  section(`When ${field} is kept.`, { snr_db: orWeakEcho, sqi: leastSqi().default(0) });

export const processingSection = section("From samples to moments.", {
  kernels: choice(
    KERNEL_CHOICES,
    "Back end of the kernels. `auto` takes the widest vectors that the processor has.",
  ).default("auto"),
  interference: toggle("Mend samples that were hit by other radars' pulses or by Wi-Fi.").default(true),
  instrument: section("Faults of the transmitter and the receiver, which are measured in the samples.", {
    tones: toggle("Take out DC, hum and spurs.").default(true),
    imbalance: toggle("Balance the gain and the phase of I and Q.").default(true),
    pulse_errors: toggle("Divide out each pulse's error of phase and size, as the ground shows it.").default(true),
    clipping: toggle("Find an ADC that clips below its stated full scale.").default(true),
  }),
  noise: section("The noise that is subtracted.", {
    estimate: toggle(
      "Measure it in each radial's empty gates. Otherwise, and where there are too few, it is the calibration's.",
    ).default(true),
    max_change_db: quantity(
      "dB",
      0.1,
      100,
      "A level further than this from the calibration is taken for an echo. With null, the noise may fall by 10 dB and rise by any amount, as under a radio link or the sun.",
    )
      .nullable()
      .default(null),
  }),
  clutter: clutterSection,
  overlay: section("Echoes from other trips.", {
    velocity_db: quantity(
      "dB",
      -20,
      40,
      "In a stagger, how far over the overlaid echo a gate must be to keep its velocity.",
    ).default(0),
    width_db: quantity("dB", -20, 40, "The same for its width.").default(10),
    max_ratio_db: quantity("dB", 0, 80, "In SZ-2, how far under the strong trip the weak one may be.").default(40),
    suppress_second_trip: toggle("Take the second trip out of phase-coded dwells that SZ-2 does not unfold.").default(
      true,
    ),
  }),
  estimator: choice(["pulse-pair", "multi-lag", "spectral"], "How moments are taken at a steady PRT.").default(
    "pulse-pair",
  ),
  multi_lag: section("The `multi-lag` estimator.", {
    lags: count(2, 4, "Lags that are fitted.").default(3),
    below_snr_db: quantity("dB", -20, 100, "Stronger gates keep the pulse-pair estimates.").default(15),
  }),
  width: choice(
    ["r0-r1", "r1-r2", "hybrid", "modified-hybrid"],
    "Estimator of the spectrum width at a steady PRT. Any but `r0-r1` also replaces the width of `estimator`.",
  ).default("r0-r1"),
  false_alarm_rate: quantity(
    "",
    1e-9,
    1,
    "Share of noise-only gates that may pass. It raises the SNR thresholds of short dwells; 1 turns that off.",
  ).default(0.001),
  weak_echo: toggle(
    "Find echo under the noise by its coherence. It serves each field whose `snr_db` under `thresholds` is null.",
  ).default(true),
  saturated_gates: choice(
    ["censor", "keep"],
    "What becomes of a gate where the ADC clipped. It is flagged either way, and keeps its velocity.",
  ).default("censor"),
  thresholds: section("Censoring, field by field.", {
    DBTH: weakThreshold("DBTH"),
    DBZH: weakThreshold("DBZH"),
    SNRH: weakThreshold("SNRH"),
    VRADH: section("When VRADH is kept.", {
      snr_db: orWeakEcho,
      sqi: leastSqi(" With null, 0.15, or less where `weak_echo` finds an echo.").nullable().default(null),
    }),
    WRADH: threshold("WRADH", 2, 0.15),
    SQIH: weakThreshold("SQIH"),
    CCORH: weakThreshold("CCORH"),
    ZDR: threshold("ZDR", 2),
    PHIDP: threshold("PHIDP", 2),
    RHOHV: threshold("RHOHV", 2),
  }),
});
