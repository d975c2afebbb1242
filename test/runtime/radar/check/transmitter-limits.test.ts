import { expect, test } from "vitest";
import { readSettings, resolveConfig } from "../../../../config/loading/resolve.ts";
import { checkLimits } from "../../../../runtime/radar/check/check.ts";
import { virgaInProcess } from "../../../support/commands.ts";

/** The checks that a stored revision meets at each start. They time nothing. */
function limitsOf(preset, ...set) {
  const settings = readSettings({ preset, set });
  checkLimits(settings, resolveConfig(settings));
}

const SPI = "x-band-spi";
const IIO = ["receiver.type=iio", "waveform.gate_spacing_m=249.8"];
const SSI = "antenna={type: ssi, ssi: {azimuth: {device: /dev/spidev1.0}}}";
const SECTOR = "transmitter.blanked_sectors=[{from_azimuth_deg: 10, to_azimuth_deg: 20}]";
const array = (shifter, more = "") => [`antenna={type: electronic, array: {${more}}}`, `phase_shifter={${shifter}}`];
const cuts = (...list) => `scan.cuts=${JSON.stringify(list)}`;
const beam = (azimuth_deg, waveform = {}) => ({ type: "fixed", azimuth_deg, elevation_deg: 0, waveform });
const ppi = (elevation_deg) => ({ type: "ppi", elevation_deg });

test.each([
  ["one beam", SPI, ["waveform.pulse_width_us=2"], 2 / 500],
  ["two beams", "x-band-multiplex", ["waveform.pulse_width_us=2"], 4 / 500],
  [
    "dual PRF, at the shorter PRT",
    SPI,
    ["waveform={pulse_width_us: 2, prt_us: [750, 500], stagger: radials}"],
    2 / 500,
  ],
  ["a chirp of 30 chips with its fill pulse", "x-band-chirp", [], (20.014 * 31) / 30 / 500],
])("the duty cycle of %s may reach the transmitter's limit, and not pass it", (_, preset, set, duty) => {
  const under = (limit) => () => limitsOf(preset, ...set, `transmitter.max_duty_cycle=${limit}`);
  expect(under(duty)).not.toThrow();
  expect(under(0.999 * duty)).toThrow(/makes a duty cycle of/);
});

test.each([
  [SPI, [cuts(beam(0), beam(0, { pulse_width_us: 11, prt_us: 2000 }))], /cuts.1.waveform.pulse_width_us is over/],
  [SPI, [...IIO, cuts(beam(0), beam(0, { prt_us: 600 }))], /prt_us differs between cuts/],
  [SPI, [...IIO, SECTOR], /enable_line must be set/],
  [SPI, [cuts(beam(0), beam(90))], /cuts.1 would move a fixed antenna/],
  [SPI, [SSI, cuts(ppi(1), ppi(30))], /cuts.1 needs an antenna that Virga can point/],
  [SPI, [...array("type: adar1000"), cuts({ type: "vertical" })], /turns the antenna, which an array cannot/],
  [SPI, [...array("type: adar1000", "columns: 1, rows: 8"), cuts(beam(20))], /outside the plane/],
  [SPI, array("type: adar1000, wiring: [0, 0]", "columns: 2"), /names a part twice/],
  [SPI, array("type: parallel, bits: 2, lines: [[1, 2], [3]]", "columns: 2"), /must list 2 lines for each part/],
  [SPI, ["transmitter.enable_line=4", "receiver.spi.data_ready_line=4"], /which transmitter.enable_line has/],
  [SPI, ["transmitter.enable_line=4", ...array("type: pe44820, latch_line: 4")], /which transmitter.enable_line has/],
  [
    SPI,
    ["transmitter.enable_line=4", ...array("type: parallel, bits: 1, lines: [[3], [4]]", "columns: 2")],
    /which transmitter.enable_line has/,
  ],
  ["x-band-multiplex", [SECTOR], /cannot be kept with two beams/],
])("%s with %j could send where or when it must not, and is refused", (preset, set, message) => {
  expect(() => limitsOf(preset, ...set)).toThrow(message);
});

test("virga config check holds a config to the transmitter's limits", async () => {
  expect(await virgaInProcess("config", "check", "--set", "waveform.pulse_width_us=9")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/over transmitter.max_duty_cycle/),
  });
});
