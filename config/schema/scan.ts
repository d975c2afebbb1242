import { z } from "zod";
import { LIMITS } from "../limits.ts";
import { azimuth, choice, count, elevation, list, quantity, section, toggle } from "./keys.ts";

/** Recordings name a code by its place here, so new ones go at the end. */
export const PULSE_CODES = [
  "none",
  "barker-7",
  "barker-11",
  "barker-13",
  "chirp",
  "complementary-4",
  "complementary-8",
  "complementary-16",
  "complementary-32",
  "spano-4",
  "spano-8",
] as const;

const prt = quantity("µs", 5, 100_000, "Time from a pulse to the next.");

const waveformKeys = {
  prt_us: z
    .union([prt, z.array(prt).min(1).max(64)])
    .meta({ description: "Time from a pulse to the next. A list is used in turn." }),
  stagger: choice(
    ["pulses", "radials"],
    "Whether a list of PRTs turns from pulse to pulse, or from radial to radial for dual PRF.",
  ),
  pulses: count(LIMITS.minPulses, LIMITS.pulses, "Pulses in one radial."),
  pulse_width_us: quantity("µs", 0.001, 1000, "Length of the transmitted pulse."),
  pulse_code: choice(
    PULSE_CODES,
    "Code within a long pulse, with one chip to a gate. The complementary and Spano sets are for a profiler.",
  ),
  fill_pulse: toggle("With a pulse code, a short pulse on another frequency fills the blind range."),
  phase_code: z
    .union([
      z.enum(["none", "sz-8-64", "random"]),
      z
        .array(quantity("°", -360, 360, "A pulse's phase."))
        .min(1)
        .max(1024),
    ])
    .meta({ description: "Phase of each pulse. A list is in degrees, and is repeated through the dwell." }),
  gates: count(1, LIMITS.gates, "Range gates in one radial."),
  first_gate_m: quantity("m", -100_000, 1_000_000, "Range to the centre of the first gate."),
  gate_spacing_m: quantity("m", 0.1, 10_000, "Distance between the centres of gates."),
};

export const waveformSection = section("What is sent and sampled. A cut may replace any of these keys.", {
  prt_us: waveformKeys.prt_us.default(500),
  pulses: waveformKeys.pulses.default(64),
  pulse_width_us: waveformKeys.pulse_width_us.default(0.667),
  stagger: waveformKeys.stagger.default("pulses"),
  pulse_code: waveformKeys.pulse_code.default("none"),
  fill_pulse: waveformKeys.fill_pulse.default(true),
  phase_code: waveformKeys.phase_code.default("none"),
  gates: waveformKeys.gates.default(600),
  first_gate_m: waveformKeys.first_gate_m.default(150),
  gate_spacing_m: waveformKeys.gate_spacing_m.default(100),
});

const cut = <const Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.strictObject({
    type: z.literal(type).meta({ description: "Kind of cut." }),
    ...shape,
    waveform: z.strictObject(waveformKeys).partial().meta({ description: "This cut's own waveform." }).optional(),
  });

const step = quantity("°", 0.05, 90, "Spacing of the angle grid that radials are centred in.").default(1);
const cutAzimuth = azimuth("Azimuth of the beam, clockwise from north.");
const cutElevation = elevation("Elevation of the beam.");
const beam = z.strictObject({ azimuth_deg: cutAzimuth, elevation_deg: cutElevation });

const cutSchema = z.discriminatedUnion("type", [
  cut("ppi", { elevation_deg: cutElevation, step_deg: step }),
  cut("sector", {
    elevation_deg: cutElevation,
    from_azimuth_deg: azimuth("Edge where the sector starts. It runs clockwise, and may cross north."),
    to_azimuth_deg: azimuth("Edge where the sector ends."),
    step_deg: step,
  }),
  cut("rhi", {
    azimuth_deg: cutAzimuth,
    from_elevation_deg: elevation("Edge where the RHI starts. It may run up or down, and past the zenith."),
    to_elevation_deg: elevation("Edge where the RHI ends."),
    step_deg: step,
  }),
  cut("vertical", { step_deg: step }),
  cut("fixed", {
    azimuth_deg: cutAzimuth,
    elevation_deg: cutElevation,
    radials: count(1, 100_000, "Radials taken in each direction.").default(1),
  }),
  cut("beam-list", {
    beams: list(beam, 1, 1024, "Directions to visit, in order."),
    radials: count(1, 100_000, "Radials taken in each direction.").default(1),
  }),
]);

export const scanSection = section("Where the beam goes.", {
  cuts: list(cutSchema, 1, 64, "The cuts of one volume, which repeats.").prefault([
    { type: "ppi", elevation_deg: 1.5 },
    { type: "ppi", elevation_deg: 4.5 },
  ]),
});

export type Cut = z.output<typeof cutSchema>;
export type WaveformConfig = z.output<typeof waveformSection>;
