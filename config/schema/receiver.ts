import { z } from "zod";
import { choice, count, filePath, gpioLine, list, quantity, section, spiDevice, text, toggle } from "./keys.ts";

const spiSection = section("A receiver board on SPI, which also fires the pulses.", {
  device: spiDevice("The board's spidev node.").default("/dev/spidev0.0"),
  speed_mhz: quantity("MHz", 0.1, 125, "Clock of the bus.").default(32),
  most_mb_per_s: quantity("MB/s", 0.01, 20, "What this computer sustains on SPI, whatever the clock.").default(3),
  data_ready_line: gpioLine("Input from the board's DRDY. With null, the board is polled."),
  dead_man_ms: quantity("ms", 50, 5000, "Silence of the host after which the board stops the transmitter.").default(
    250,
  ),
  coherent_sums: count(1, 1024, "Pulses that the board adds into each frame. It must divide the pulses.").default(1),
});

const sysfsName = (description: string) =>
  text(100, description).regex(/^[\w][\w:.,@+-]*$/, "must be a name in sysfs, with no '/'");

const iioSection = section("An SDR under Linux IIO, beside a transmitter that times its own pulses.", {
  device: sysfsName("The device's name, or `iio:deviceN`.").default("cf-ad9361-lpc"),
  sample_rate_hz: quantity("Hz", 1e4, 1e8, "Complex samples a second in each channel.").default(3e6),
  buffer_s: quantity("s", 0.01, 5, "Length of the kernel's buffer.").default(0.25),
  attributes: list(
    z.strictObject({
      device: sysfsName("Device that has the attribute, such as `ad9361-phy`."),
      name: sysfsName("The attribute."),
      value: text(200, "What is written."),
    }),
    0,
    64,
    "Written in order before the stream starts: tuning, rate and gain.",
  ).default([]),
});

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
  type: choice(["simulator", "replay", "spi", "iio"], "The driver.").default("simulator"),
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
  spi: spiSection,
  iio: iioSection,
  stream: streamSection,
  replay: section("A recording. `virga process` reads it by the same keys, at full speed.", {
    file: filePath("The recording: IWRF, or either file of a SigMF pair.").optional(),
    speed: quantity("", 0.01, 1000, "Pace, as a multiple of real time.").default(1),
    loop: toggle("Start again at the end. Otherwise the run ends there.").default(false),
    time_jitter_us: quantity("µs", 0, 1e7, "Error of the pulses' time stamps, which is not taken for a gap.").default(
      0,
    ),
    sigmet_legacy: toggle("Read Sigmet floats in their older form, which a file does not declare.").default(false),
    adc_bits: count(8, 16, "Bits that the ADC fills of a SigMF file's int16: 12 for an AD9361.").default(16),
  }),
});
