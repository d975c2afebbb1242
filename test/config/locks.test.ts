import { expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { merged, nested } from "../../config/loading/layer.ts";
import { lockFaults, mountingFaults } from "../../config/revisions/locks.ts";

const OPEN = createConfig();
const BLANKED = createConfig({ transmitter: { blanked_sectors: [{ from_azimuth_deg: 10, to_azimuth_deg: 20 }] } });

const refusedKeys = (local, key, value) =>
  [...lockFaults(local, merged(local, nested(key.split("."), value)))].map(({ path }) => path.join("."));

test.each([
  ["transmitter.max_duty_cycle", 1],
  ["transmitter.max_pulse_width_us", 100],
  ["transmitter.blanked_sectors", [{ from_azimuth_deg: 1, to_azimuth_deg: 2, below_elevation_deg: 0 }]],
  ["transmitter.interlock_safe", "low"],
  ["transmitter.enable_on", "low"],
  ["transmitter.enable_line", 4],
  ["receiver.spi.dead_man_ms", 5000],
  ["remote.trusted_keys", [{ name: "x", key: `ed25519:${"A".repeat(43)}=` }]],
  ["site.id", "other"],
  ["mqtt.embedded_port", 1884],
  ["console.port", 8081],
  ["receiver.spi.device", "/dev/spidev1.0"],
  ["receiver.spi.data_ready_line", 4],
  ["gpio.chip", "other"],
  ["receiver.type", "spi"],
  ["antenna.type", "fixed"],
  ["phase_shifter.type", "serial"],
  ["phase_shifter.lines", [[4]]],
  ["receiver.iio.attributes", [{ device: "a", name: "b", value: "1" }]],
  ["antenna.rotctld.host", "localhost"],
  ["antenna.rotctld.port", 4534],
  ["archive.folder", "/x"],
])("%s can be changed only on the radar", (key, value) => expect(refusedKeys(OPEN, key, value)).toEqual([key]));

test.each([
  ["antenna.speed_deg_per_s", 0.1],
  ["antenna.rotctld.azimuth_offset_deg", 90],
  ["antenna.ssi.azimuth.reversed", true],
  ["antenna.array.azimuth_deg", 90],
  ["phase_shifter.lags", true],
  ["radar.beamwidth_deg", 0.1],
  ["radar.frequency_mhz", 5600],
])("%s says where the beam is, so it is locked on a radar with blanked sectors, and only there", (key, value) =>
  expect([refusedKeys(BLANKED, key, value), refusedKeys(OPEN, key, value)]).toEqual([[key], []]),
);

test("blanked sectors leave the waveform free", () => expect(refusedKeys(BLANKED, "waveform.gates", 50)).toEqual([]));

const fixedAt = (azimuth_deg, elevation_deg) => [{ type: "fixed", azimuth_deg, elevation_deg, radials: 10 }];
const turningAt = (elevation_deg, step_deg = 1) => [{ type: "ppi", elevation_deg, step_deg }];
const encoders = (elevation) => ({ type: "ssi", ssi: { azimuth: { device: "/dev/spidev1.0" }, elevation } });

test.each([
  ["a fixed antenna's azimuth", { type: "fixed" }, fixedAt(15, 2), fixedAt(90, 2), true],
  ["a fixed antenna's elevation", { type: "fixed" }, fixedAt(15, 2), fixedAt(15, 20), true],
  ["an elevation that no encoder reads", encoders({}), turningAt(2), turningAt(20), true],
  ["an elevation that an encoder reads", encoders({ device: "/dev/spidev1.1" }), turningAt(2), turningAt(20), false],
  ["the rest of a cut", encoders({}), turningAt(2), turningAt(2, 2), false],
])("a push that changes %s is refused only if blanked sectors rest on it", (_, antenna, cuts, pushed, isLocked) => {
  const refused = [BLANKED, OPEN].map((base) => {
    const local = merged(base, { antenna, scan: { cuts } });
    return [...mountingFaults(local, local, merged(local, { scan: { cuts: pushed } }))].map(({ path }) =>
      path.join("."),
    );
  });
  expect(refused).toEqual([isLocked ? ["scan.cuts"] : [], []]);
});
