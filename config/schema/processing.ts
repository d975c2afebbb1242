import { choice, quantity, section } from "./keys.ts";

export const calibrationSection = section("How sample powers become reflectivity.", {
  radar_constant_db: quantity(
    "dB",
    -200,
    300,
    "C in dBZ = C + power in dBm + 20 log₁₀(range in km). With null, reflectivity is censored.",
  )
    .nullable()
    .default(82),
  noise_h_dbm: quantity("dBm", -200, 200, "Noise power of the H channel. With null, only phases are reported.")
    .nullable()
    .default(-108),
  noise_v_dbm: quantity("dBm", -200, 200, "Noise power of the V channel. With null, that of the H channel.")
    .nullable()
    .default(null),
  dbz_correction_db: quantity("dB", -50, 50, "Added to reflectivity.").default(0),
  zdr_correction_db: quantity("dB", -20, 20, "Added to ZDR.").default(0),
  system_phidp_deg: quantity("°", -360, 360, "The radar's own differential phase, taken off PHIDP.").default(0),
  gas_db_per_km: quantity("dB/km", 0, 50, "Two-way loss to oxygen and vapour. With null, from the frequency.")
    .nullable()
    .default(null),
});

export const KERNEL_CHOICES = ["auto", "typescript", "avx512", "avx2", "sse2", "neon"] as const;

const threshold = (field: string, snrDb: number, sqi = 0) =>
  section(`When ${field} is kept.`, {
    snr_db: quantity("dB", -100, 100, "Least signal-to-noise ratio.").default(snrDb),
    sqi: quantity("", 0, 1, "Least signal quality index.").default(sqi),
  });

export const processingSection = section("From samples to moments.", {
  kernels: choice(
    KERNEL_CHOICES,
    "Back end of the kernels. `auto` takes the widest vectors that the processor has.",
  ).default("auto"),
  clutter: section("Ground clutter.", {
    filter: choice(["none"], "Clutter filter.").default("none"),
  }),
  false_alarm_rate: quantity(
    "",
    1e-9,
    1,
    "Share of noise-only gates that may pass. It raises the SNR thresholds of short dwells; 1 turns that off.",
  ).default(0.001),
  saturated_gates: choice(
    ["censor", "keep"],
    "What becomes of a gate where the ADC clipped. It is flagged either way, and keeps its velocity.",
  ).default("censor"),
  thresholds: section("Censoring, field by field.", {
    DBTH: threshold("DBTH", 0),
    DBZH: threshold("DBZH", 0),
    SNRH: threshold("SNRH", 0),
    VRADH: threshold("VRADH", 0, 0.15),
    WRADH: threshold("WRADH", 2, 0.15),
    SQIH: threshold("SQIH", 0),
    ZDR: threshold("ZDR", 2),
    PHIDP: threshold("PHIDP", 2),
    RHOHV: threshold("RHOHV", 2),
  }),
});
