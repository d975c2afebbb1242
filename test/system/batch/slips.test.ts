import { join } from "node:path";
import { expect, test } from "vitest";
import { PRESET_NAMES } from "../../../config/presets.ts";
import { ROOT } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { scratchFile } from "../../support/scratch.ts";
import { fixTimingsAt } from "../../support/stopwatch.ts";

function check(...args) {
  fixTimingsAt(5);
  return virgaInProcess("config", "check", ...args);
}

async function warningsOf(...args) {
  const { status, stdout, stderr } = await check("--json", ...args);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).warnings.map(({ key, problem }) => `${key} ${problem}`);
}

const SITE = "site: {latitude_deg: 47.4, longitude_deg: 8.5}\n";
const point = (keys) => `products.rain.points: [{name: dam, ${keys}}]\n`;
const EAST = point("azimuth_deg: 90, range_m: 2000");
const SECTOR = "scan.cuts: [{type: sector, elevation_deg: 1, from_azimuth_deg: 350, to_azimuth_deg: 20}]\n";
const fileOf = (text) => scratchFile("a.yaml", `${text}\nwaveform: {pulses: 16, gates: 120}`);

test("a gain of 3.8 dB draws a warning with its line, and the config is still valid", async () => {
  expect(await check(scratchFile("a.yaml", "radar:\n  antenna_gain_db: 3.8"))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/is valid/),
    stderr: expect.stringMatching(/^warning: .*a.yaml:2: radar.antenna_gain_db is 3.8 dB.* 87 dBZ at 60/),
  });
});

test.each([
  ["radar.peak_power_w: 0.025", /^radar makes .* miss even heavy rain/],
  ["calibration.noise_h_dbm: 110", /^calibration makes .* calibration.noise_h_dbm/],
  ["calibration.radar_constant_db: -70", /which no radar can see: check calibration.radar_constant_db/],
  ["waveform.gate_spacing_m: 0.15", /gate_spacing_m is 0.15 m/],
  ["waveform.prt_us: 50000", /Nyquist velocity 0.159 m\/s/],
  ["products.freezing_level_m: 3.2", /write 3200/],
  ["site.latitude_deg: 47", /without site.longitude_deg/],
  ["site.name: Radar #2", /site.name ends before its #/],
  ["processing.clutter.bypass: [{}]", /covers everything/],
  ["processing.clutter.bypass: [{from_m: 2, to_m: 5}]", /holds no gate/],
  [point("azimuth_deg: 90, range_m: 20000"), /20 km away, and the last gate is at 12 km/],
  [point("azimuth_deg: 90, range_m: 8.5"), /range_m is in metres/],
  [SITE + point("latitude_deg: 8.55, longitude_deg: 47.42"), /latitude and longitude swapped/],
  [SITE + point("latitude_deg: 47.42, longitude_deg: -8.55"), /other sign of longitude/],
  [EAST + SECTOR, /azimuth 90.0°, where no cut/],
  [`${EAST}scan.cuts: [{type: ppi, elevation_deg: 10}]`, /the scan has none/],
  [`${EAST}transmitter.blanked_sectors: [{from_azimuth_deg: 80, to_azimuth_deg: 100}]`, /blanked_sectors blanks/],
])("%j warns", async (text, warning) => {
  expect(await warningsOf(fileOf(text))).toEqual([expect.stringMatching(warning)]);
});

test.each([
  SITE + point("latitude_deg: 47.42, longitude_deg: 8.55"),
  SECTOR + point("azimuth_deg: 360, range_m: 11900"),
  `${EAST}transmitter.blanked_sectors: [{from_azimuth_deg: 80, to_azimuth_deg: 100, below_elevation_deg: 2}]`,
  "radar: {peak_power_w: 100, antenna_gain_db: 33, beamwidth_deg: 2.7}",
  "radar: {peak_power_w: 4000, antenna_gain_db: 28, beamwidth_deg: 1.2}",
])("%j does not", async (text) => expect(await warningsOf(fileOf(text))).toEqual([]));

test("no preset warns, nor the config of the .deb", async () => {
  for (const preset of PRESET_NAMES) expect(await warningsOf("--preset", preset), preset).toEqual([]);
  expect(await warningsOf(join(ROOT, "deploy/debian/virga.yaml"))).toEqual([]);
});
