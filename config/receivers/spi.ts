import type { KeyBuilders } from "../schema/own-keys.ts";
import type { LiveReceiver } from "./description.ts";

const keys = ({ count, gpioLine, quantity, section, spiDevice }: KeyBuilders) =>
  section("A receiver board on SPI, which also fires the pulses.", {
    device: spiDevice("The board's spidev node.").default("/dev/spidev0.0"),
    speed_mhz: quantity("MHz", 0.1, 125, "Clock of the bus.").default(32),
    most_mb_per_s: quantity("MB/s", 0.01, 20, "What this computer sustains on SPI, whatever the clock.").default(3),
    data_ready_line: gpioLine("Input from the board's DRDY. With null, the board is polled."),
    dead_man_ms: quantity("ms", 50, 5000, "Silence of the host after which the board stops the transmitter.").default(
      250,
    ),
    coherent_sums: count(1, 1024, "Pulses that the board adds into each frame. It must divide the pulses.").default(1),
  });

/** The receiver board of docs/spi-board.md. */
export const spi: LiveReceiver<typeof keys> = {
  keys,
  noun: "an spi receiver",
  isLive: true,
  drivesTransmitter: true,
  stopsPulses: true,
  modelsAntenna: false,
  formsTwoBeams: false,
  // The board says how many it has when it is opened.
  mostChannels: Number.POSITIVE_INFINITY,
  matchesFilterToPulse: true,
  holdsFloats: () => false,
  sourceName: ({ receiver }) => receiver.spi.device,
  lockedDevice: ({ receiver }) => receiver.spi.device,
  lockedKeys: { limits: ["receiver.spi.dead_man_ms"] },
  coherentSums: ({ receiver }) => ["receiver.spi.coherent_sums", receiver.spi.coherent_sums],
  dataReadyLine: ({ receiver }) => ["receiver.spi.data_ready_line", receiver.spi.data_ready_line],
  spiDevices: ({ receiver }) => [["receiver.spi.device", receiver.spi.device]],
  damageAlarm: "The SPI link damages data. Check its wiring, or lower receiver.spi.speed_mhz.",
};
