import type { KeyBuilders } from "../schema/own-keys.ts";
import type { LiveReceiver } from "./description.ts";

function keys({ item, list, quantity, section, text }: KeyBuilders) {
  const sysfsName = (description: string) =>
    text(100, description).regex(/^[\w][\w:.,@+-]*$/, "must be a name in sysfs, with no '/'");
  return section("An SDR under Linux IIO, beside a transmitter that times its own pulses.", {
    device: sysfsName("The device's name, or `iio:deviceN`.").default("cf-ad9361-lpc"),
    sample_rate_hz: quantity("Hz", 1e4, 1e8, "Complex samples a second in each channel.").default(3e6),
    buffer_s: quantity("s", 0.01, 5, "Length of the kernel's buffer.").default(0.25),
    attributes: list(
      item({
        device: sysfsName("Device that has the attribute, such as `ad9361-phy`."),
        name: sysfsName("The attribute."),
        value: text(200, "What is written."),
      }),
      0,
      64,
      "Written in order before the stream starts: tuning, rate and gain.",
    ).default([]),
  });
}

/** An SDR's stream, from a transmitter that keeps its own time. */
export const iio: LiveReceiver<typeof keys> = {
  keys,
  noun: "an iio receiver",
  isLive: true,
  drivesTransmitter: true,
  stopsPulses: false,
  modelsAntenna: false,
  formsTwoBeams: false,
  // `receiver.stream` has a place for H and for V.
  mostChannels: 2,
  matchesFilterToPulse: false,
  holdsFloats: () => true,
  sourceName: ({ receiver }) => receiver.iio.device,
  lockedDevice: ({ receiver }) => receiver.iio.device,
  lockedKeys: { wiring: ["receiver.iio.attributes"] },
  silenceKeys: "waveform.prt_us and receiver.stream",
};
