import { azimuth, choice, count, elevation, list, quantity, section, spiDevice, text, toggle } from "./keys.ts";

const encoder = (axis: string) =>
  section(`The ${axis} encoder.`, {
    device: spiDevice("Its spidev node; null for none.").nullable().default(null),
    bits: count(8, 24, "Bits in one turn.").default(13),
    code: choice(["gray", "binary"], "How it counts.").default("gray"),
    reversed: toggle(`It counts down as the ${axis} grows.`).default(false),
    offset_deg: quantity("°", -360, 360, `The ${axis} at which it reads zero.`).default(0),
  });

export const antennaSection = section("What points the beam.", {
  type: choice(
    ["auto", "fixed", "electronic", "rotctld", "ssi"],
    "The driver. `auto` is a perfect antenna on the simulator, and otherwise `fixed`.",
  ).default("auto"),
  speed_deg_per_s: quantity("°/s", 0.1, 360, "Top speed of a rotator, or of an antenna with SSI encoders.").default(6),
  rotctld: section("A rotator behind Hamlib's rotctld.", {
    host: text(253, "Where rotctld runs.").min(1).default("127.0.0.1"),
    port: count(1, 65_535, "Its port.").default(4533),
    tolerance_deg: quantity("°", 0.01, 10, "How near its goal the rotator comes to rest, by its own readings.").default(
      0.6,
    ),
    least_azimuth_deg: quantity(
      "°",
      -360,
      360,
      "Its anticlockwise stop. With null, 0 if it can turn from 0 to 360, or else what rotctld says.",
    )
      .nullable()
      .default(null),
    azimuth_offset_deg: quantity("°", -360, 360, "The azimuth at which the rotator reads zero.").default(0),
  }),
  ssi: section("Absolute encoders: on an antenna that turns by itself, or on a rotator for finer angles.", {
    speed_mhz: quantity("MHz", 0.1, 2, "Clock of the bus.").default(0.5),
    azimuth: encoder("azimuth"),
    elevation: encoder("elevation"),
  }),
  array: section("A flat array. Elements count from the bottom left, row by row, as seen from behind.", {
    azimuth_deg: azimuth("Azimuth of the boresight.").default(0),
    elevation_deg: elevation("Elevation of the boresight.").default(0),
    columns: count(1, 64, "Elements in a row.").default(8),
    rows: count(1, 64, "Rows.").default(1),
    column_spacing_m: quantity("m", 0.001, 100, "Distance between columns.").default(0.015),
    row_spacing_m: quantity("m", 0.001, 100, "Distance between rows.").default(0.015),
    corrections_deg: list(
      quantity("°", -360, 360, "Added to an element's phase."),
      0,
      4096,
      "Added to each element's phase, to undo its cable and its amplifier.",
    ).default([]),
  }),
});
