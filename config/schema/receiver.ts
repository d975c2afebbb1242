import { RECEIVERS } from "../receivers/index.ts";
import { choice, count, filePath, quantity, section, toggle } from "./keys.ts";
import { namesOf, sectionsOf } from "./own-keys.ts";

const streamChannel = (description: string) => count(0, 15, description);

const streamSection = section("How a continuous stream, from IIO or SigMF, is cut into pulses.", {
  h_channel: streamChannel("Complex channel that holds H, counted from 0.").default(0),
  v_channel: streamChannel("Channel that holds V, in a dual-pol radar.").default(1),
  trigger_channel: streamChannel("Channel that marks each pulse. With null, the leakage in H.")
    .nullable()
    .default(null),
  burst_channel: streamChannel("Channel with a sample of the pulse. With null, the trigger's.")
    .nullable()
    .default(null),
  trigger_dbfs: quantity("dBFS", -100, 3, "Level that a pulse rises through. With null, 6 dB under the peak.")
    .nullable()
    .default(null),
  jitter_us: quantity("µs", 0, 100, "How far a pulse may be off its time, beyond two samples.").default(0),
});

export const receiverSection = section("Where I/Q comes from.", {
  type: choice(namesOf(RECEIVERS), "The driver.").default("simulator"),
  full_scale_dbm: quantity(
    "dBm",
    -200,
    200,
    "Power at which I or Q reaches the ADC's limit, on the scale of the noise keys. With null, that scale is dBFS, or a recording's own.",
  )
    .nullable()
    .default(-26),
  conjugate: toggle("Negate Q, for a receiver that shows approaching targets as receding.").default(false),
  burst: toggle("Take each pulse's phase from its burst sample, where the receiver has one.").default(true),
  least_burst_dbfs: quantity("dBFS", -100, 0, "A weaker burst is a misfire, and its pulse is lost.").default(-50),
  silence_s: quantity("s", 0.1, 60, "A receiver with no good pulse for this long has failed.").default(2),
  ...sectionsOf(RECEIVERS),
  stream: streamSection,
  replay: section("A recording. `virga process` reads it by the same keys, at full speed.", {
    file: filePath("The recording: IWRF, a SigMF archive, or either file of a SigMF pair.").optional(),
    speed: quantity("", 0.01, 1000, "Pace, as a multiple of real time.").default(1),
    loop: toggle("Start again at the end. Otherwise the run ends there.").default(false),
    time_jitter_us: quantity("µs", 0, 1e7, "Error of the pulses' time stamps, which is not taken for a gap.").default(
      0,
    ),
    sigmet_legacy: toggle("Read Sigmet floats in their older form, which a file does not declare.").default(false),
    adc_bits: count(
      8,
      32,
      "Bits that the ADC fills of a SigMF file's integers: 12 for an AD9361. Unless this is set, it fills them all.",
    ).default(16),
  }),
});
