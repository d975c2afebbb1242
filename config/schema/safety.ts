import { z } from "zod";
import { azimuth, choice, elevation, gpioLine, list, quantity, section, text } from "./keys.ts";

const level = (description: string) => choice(["high", "low"], description).default("high");

export const transmitterSection = section("What the transmitter may do, and when.", {
  max_duty_cycle: quantity("", 1e-6, 1, "Largest share of the time that it may send.").default(0.01),
  max_pulse_width_us: quantity("µs", 0.001, 1000, "Longest pulse that it may send.").default(10),
  blanked_sectors: list(
    z.strictObject({
      from_azimuth_deg: azimuth("Edge where the sector starts. It runs clockwise; 0 to 360 is all round."),
      to_azimuth_deg: azimuth("Edge where the sector ends."),
      below_elevation_deg: elevation("The sector is blanked up to this elevation.").default(90),
    }),
    0,
    32,
    "Directions that the beam must not be sent in.",
  ).default([]),
  interlock_line: gpioLine("Input that must be at its safe level for the radar to transmit."),
  interlock_safe: level("The level of that input when all is safe."),
  enable_line: gpioLine("Output that lets the transmitter run."),
  enable_on: level("The level of that output that turns it on."),
});

export const gpioSection = section("The computer's GPIO.", {
  chip: text(100, "Label of the chip that lines are counted on. With null, that of the pin header.")
    .nullable()
    .default(null),
});

export const loopSection = section("The live loop.", {
  budget_share: quantity("", 0.0001, 1, "Share of each dwell that processing may take.").default(0.7),
});
