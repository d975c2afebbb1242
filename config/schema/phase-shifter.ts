import { z } from "zod";
import { choice, count, gpioLine, gpioNumber, list, quantity, section, spiDevice, toggle } from "./keys.ts";

export const phaseShifterSection = section("The phase shifters that steer an `electronic` antenna.", {
  type: choice(
    ["none", "adar1000", "pe44820", "hmc642a", "serial", "parallel"],
    "The part. `serial` and `parallel` are any N-bit part.",
  ).default("none"),
  device: spiDevice("The spidev node of an ADAR1000 or a serial part.").default("/dev/spidev0.1"),
  speed_mhz: quantity("MHz", 0.1, 25, "Clock of the bus.").default(5),
  bits: count(1, 12, "Bits of a `serial` or `parallel` part.").default(6),
  address_bits: count(0, 6, "Address bits after the phase, in a `serial` part. With 0 the parts form a chain.").default(
    0,
  ),
  lsb_first: toggle("A `serial` part takes its least bit first.").default(false),
  latch_line: gpioLine("Output to the latch of serial parts. With null, the chip select latches."),
  lines: list(
    z.array(gpioNumber("A GPIO line.")).min(1).max(12),
    0,
    64,
    "For each parallel part, its GPIO lines from the least bit up.",
  ).default([]),
  wiring: list(
    count(0, 63, "An address, a place in the chain, or 4 × chip + channel."),
    0,
    64,
    "For each element, its part's address, place in the chain or `lines`, or 4 × chip + channel. Empty is 0, 1, 2 and so on.",
  ).default([]),
  lags: toggle("A higher state delays the wave, rather than advancing it.").default(false),
  state_phases_deg: list(
    quantity("°", -720, 720, "The phase of a state."),
    0,
    4096,
    "The measured phase of each state. Empty is equal steps.",
  ).default([]),
});
