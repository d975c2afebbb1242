import { expect, test } from "vitest";
import { allKeys, factsOf } from "../../config/catalogue.ts";
import { hintFor } from "../../config/hints/nearest.ts";
import { loadConfig } from "../../config/index.ts";

test.each([
  ["site.lon=8", "site.longitude_deg."],
  ["site.lat=47", "site.latitude_deg."],
  ["site.height_ft=1000", "site.altitude_m. For 1000 ft, write altitude_m: 304.8."],
  ["radar.gain=38", "radar.antenna_gain_db."],
  ["antenna.gain_dbi=38", "radar.antenna_gain_db."],
  ["radar.freq=9410", "radar.frequency_mhz."],
  ["radar.band=X", "radar.frequency_mhz."],
  ["radar.frequencyGHz=9.41", "frequency_mhz: 9410."],
  ["radar.wavelength=0.1", "For 0.1 m, write frequency_mhz: 2997.925."],
  ["radar.wavelength=10", "For 10 cm, write frequency_mhz: 2997.925."],
  ["transmitter.power_dbm=60", "radar.peak_power_w. For 60 dBm, write peak_power_w: 1000."],
  ["waveform.prf=2000", "waveform.prt_us, which is 1,000,000 / PRF in Hz. For 2000 Hz, write prt_us: 500."],
  ["waveform.prf_khz=[2, 1.6]", "prt_us: [500, 625]."],
  ["waveform.prf=2", "2 Hz would be 500000, which is out of its range."],
  ["waveform.prf=0", "1,000,000 / PRF in Hz."],
  ["scan.cuts.0.prf=800", "scan.cuts[].waveform.prt_us, which"],
  ["waveform.gate_spacing_km=0.15", "gate_spacing_m: 150."],
  ["waveform.max_range_km=60", "waveform.gates, which sets the range"],
  ["antenna.rpm=3", "speed_deg_per_s: 18."],
  ["radar.loss=2", "radar.transmit_loss_db and radar.receive_loss_db."],
  ["clutter.filter=gmap", "The nearest is processing.clutter."],
  ["mqtt.host=roof", "mqtt.url."],
])("%s leads to %s", (set, hint) => expect(() => loadConfig({ set: [set] })).toThrow(hint));

test.each(["radar.rain", "receiver.gain", "site.ip", "log.file", "mqtt.qos", "radar.bandwidth_mhz", "constructor"])(
  "%s is like no key",
  (key) =>
    expect(hintFor(key.split("."), 1)).toMatch(/^The keys (there|at the top) are \w+, |^The keys there are level$/),
);

const OTHER_UNITS = { m: ["km", 2000], us: ["ms", 2000], s: ["min", 120], mhz: ["ghz", 2000], mb: ["gb", 2000] };

// One key in three, since each hint looks through them all.
const sample = [...allKeys().values()].filter(({ types }, at) => at % 3 === 0 && types.has("number"));

test("across the schema, a key is found without its unit, in another unit, and with two letters swapped", () => {
  expect(sample.length).toBeGreaterThan(80);
  for (const { name } of sample.filter((facts) => !facts.name.endsWith("[]"))) {
    const path = name.replaceAll("[]", ".0").split(".");
    const leaf = path.pop();
    const [, stem = leaf, unit] = /^(?!.*_per_)(.*)_(m|us|s|mhz|mb|deg|db|dbz|mps)$/.exec(leaf) ?? [];
    const hintOf = (typed) => (factsOf([...path, typed]) ? name : hintFor([...path, typed], 2));
    expect(hintOf(stem), stem).toContain(name);
    if (leaf.length > 3) expect(hintOf(leaf[0] + leaf[2] + leaf[1] + leaf.slice(3)), leaf).toContain(name);
    const [other, value] = OTHER_UNITS[unit] ?? [];
    if (other) expect(hintOf(`${stem}_${other}`)).toMatch(new RegExp(`${leaf}\\. .* ${value}\\b`));
  }
});
