import { choice, filePath, quantity, section, toggle } from "./keys.ts";

export const receiverSection = section("Where I/Q comes from.", {
  type: choice(["simulator", "replay"], "The driver.").default("simulator"),
  full_scale_dbm: quantity(
    "dBm",
    -200,
    200,
    "Power at which I or Q reaches the ADC's limit, on the scale of the noise keys. A recording sets null: unknown.",
  )
    .nullable()
    .default(-26),
  conjugate: toggle("Negate Q, for a receiver that shows approaching targets as receding.").default(false),
  replay: section("A recording. `virga process` reads it by the same keys, at full speed.", {
    file: filePath("The recording.").optional(),
    speed: quantity("", 0.01, 1000, "Pace, as a multiple of real time.").default(1),
    loop: toggle("Start again at the end. Otherwise the run ends there.").default(false),
    time_jitter_us: quantity("µs", 0, 1e7, "Error of the pulses' time stamps, which is not taken for a gap.").default(
      0,
    ),
    sigmet_legacy: toggle("Read Sigmet floats in their older form, which a file does not declare.").default(false),
  }),
});
