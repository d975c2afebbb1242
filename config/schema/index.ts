import { z } from "zod";
import { MODES } from "../modes/index.ts";
import { antennaSection } from "./antenna.ts";
import { importSection } from "./import.ts";
import { choice, quantity, section, text } from "./keys.ts";
import { consoleSection, mqttSection, remoteSection } from "./link.ts";
import { multiplexSection } from "./multiplex.ts";
import { namesOf, sectionsOf } from "./own-keys.ts";
import { phaseShifterSection } from "./phase-shifter.ts";
import { calibrationSection, processingSection } from "./processing.ts";
import { archiveSection, productsSection, recorderSection } from "./products.ts";
import { receiverSection } from "./receiver.ts";
import { gpioSection, loopSection, transmitterSection } from "./safety.ts";
import { scanSection, waveformSection } from "./scan.ts";
import { simulatorSection } from "./simulator.ts";

const siteSection = section("Which radar this is, and where.", {
  id: text(64, "Name in MQTT topics: letters, digits, `.`, `_` and `-`.")
    .regex(/^[A-Za-z0-9][A-Za-z0-9._-]*$/, "must hold only letters, digits, '.', '_' and '-'")
    .default("demo"),
  name: text(200, "Name for people.").default(""),
  latitude_deg: quantity("°", -90, 90, "Latitude, north positive.").nullable().default(null),
  longitude_deg: quantity("°", -180, 360, "Longitude, east positive.").nullable().default(null),
  altitude_m: quantity("m", -500, 30_000, "Height of the antenna above sea level.").nullable().default(null),
});

const radarSection = section("The instrument.", {
  frequency_mhz: quantity("MHz", 30, 100_000, "Carrier frequency.").default(9410),
  polarization: choice(["dual", "single"], "`dual` is simultaneous H and V; `single` is H alone.").default("dual"),
  beamwidth_deg: quantity("°", 0.05, 90, "One-way 3 dB width of the beam.").default(1.3),
  peak_power_w: quantity("W", 1e-3, 1e7, "Power of the pulse in the H channel, at the transmitter.").default(25_000),
  antenna_gain_db: quantity("dB", 0, 70, "Gain of the antenna over an isotropic one.").default(42),
  transmit_loss_db: quantity("dB", 0, 40, "Loss from the transmitter to the air, with the radome.").default(2),
  receive_loss_db: quantity(
    "dB",
    0,
    40,
    "Loss from the air to the receiver's input, where powers are counted.",
  ).default(2),
  noise_figure_db: quantity("dB", 0, 40, "Noise figure of the receiver.").default(6),
  bandwidth_product: quantity("", 0.1, 100, "The receiver's 6 dB bandwidth times the pulse width.").default(1),
  dielectric_factor: quantity("", 0.01, 1, "|K|² that reflectivity is referred to: 0.93 for water.").default(0.93),
});

/** Every setting of a radar. The JSON Schema and the reference page are made from it. */
export const configSchema = z
  .strictObject({
    version: z.literal(1).meta({ description: "Format of this config." }).default(1),
    mode: choice(namesOf(MODES), "What kind of radar this is.").default("weather"),
    site: siteSection,
    radar: radarSection,
    waveform: waveformSection,
    scan: scanSection,
    receiver: receiverSection,
    transmitter: transmitterSection,
    antenna: antennaSection,
    phase_shifter: phaseShifterSection,
    gpio: gpioSection,
    calibration: calibrationSection,
    processing: processingSection,
    products: productsSection,
    ...sectionsOf(MODES),
    multiplex: multiplexSection,
    import: importSection,
    archive: archiveSection,
    recorder: recorderSection,
    loop: loopSection,
    simulator: simulatorSection,
    mqtt: mqttSection,
    remote: remoteSection,
    console: consoleSection,
    log: section("The log, as JSON lines on standard error.", {
      level: choice(["debug", "info", "warn", "error"], "Least level that is written.").default("info"),
    }),
  })
  .meta({ title: "Virga config" });

export type Config = z.output<typeof configSchema>;

/** A whole or partial config, as a file or a program gives it. */
export type ConfigInput = z.input<typeof configSchema>;
