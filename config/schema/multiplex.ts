import { count, quantity, section } from "./keys.ts";

const sidelobe = (description: string) =>
  section(description, {
    level_db: quantity("dB", -120, -15, "One-way gain, over the main lobe's.").default(-30),
    phase_deg: quantity("°", -360, 360, "Phase, less the main lobe's.").default(0),
  });

export const multiplexSection = section("Two beams of an array in each pulse interval, in the `weather` mode.", {
  separation_deg: quantity("°", 1, 90, "Azimuth of the second beam, less the first's. With null, there is one beam.")
    .nullable()
    .default(null),
  clockwise: sidelobe("A beam's sidelobe, that far clockwise."),
  anticlockwise: sidelobe("Its sidelobe that far the other way."),
  accuracy_db: quantity("dB", 0, 200, "How far the error of those two values is under them.").default(40),
  order: count(0, 8, "Terms of the series that takes their echoes out.").default(3),
});
