import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { systemClock } from "../../drivers/clock.ts";
import { adar1000s, pe44820s, peakAngleDeg, ssiEncoder } from "../emulator/chips.ts";
import { background, sets, startRadar, subscribe, until, virga } from "../support/cli.ts";
import { mean, wrapped } from "../support/statistics.ts";
import { startSite } from "./hardware.ts";
import { freePort, startMosquitto } from "./support.ts";

const SMALL = { waveform: { gates: 30 } };
const ofSweep = ({ radial }, sweep) => radial.filter((record) => record.sweep === sweep);
const startRotctld = (port) => background("rotctld", ["-m", "1", "-T", "127.0.0.1", "-t", String(port)]);
const rotatorAt = (port) =>
  execFileSync("rotctl", ["-m", "2", "-r", `127.0.0.1:${port}`, "p"], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map(Number);

test("Hamlib's rotator scans a sector across north, an RHI and a fixed beam", async () => {
  const port = await freePort();
  startRotctld(port);
  const cuts = [
    { type: "sector", elevation_deg: 2, from_azimuth_deg: 356, to_azimuth_deg: 6 },
    { type: "rhi", azimuth_deg: 3, from_elevation_deg: 0, to_elevation_deg: 8, step_deg: 2 },
    { type: "fixed", azimuth_deg: 5, elevation_deg: 7, radials: 3 },
  ];
  const site = await startSite({
    ...SMALL,
    antenna: { type: "rotctld", rotctld: { port, least_azimuth_deg: -180 } },
    scan: { cuts },
  });
  const radar = await site.start();
  await until(() => site.heard.radial.some(({ volume }) => volume === 1));
  const { lost_dwells } = await site.stop(radar);

  const anglesOf = (mode) => {
    const { sweep } = site.heard.radial.findLast(({ sweep_mode, volume }) => volume === 0 && sweep_mode === mode);
    return ofSweep(site.heard, sweep).map(({ azimuth_deg, elevation_deg }) => [azimuth_deg, elevation_deg]);
  };
  const near = (pairs) => pairs.map((pair) => pair.map((angleDeg) => expect.closeTo(angleDeg, 1)));
  // On a busy machine, the rotator may be past the first cell before the cold code has fired a pulse. That is counted.
  const missed = anglesOf("sector").length < 10 ? Math.min(lost_dwells, 1) : 0;
  expect(anglesOf("sector")).toEqual(
    near(Array.from({ length: 10 }, (_, cell) => [(356.5 + cell) % 360, 2]).slice(missed)),
  );
  expect(anglesOf("rhi")).toEqual(near([1, 3, 5, 7].map((elevationDeg) => [3, elevationDeg])));
  expect(anglesOf("fixed")).toEqual(near(Array(3).fill([5, 7])));
  // It is left at rest.
  expect(rotatorAt(port)).toEqual(rotatorAt(port));
});

test("the simulator follows a real rotator, and outlives its daemon", async () => {
  const [port, { url }] = [await freePort(), await startMosquitto()];
  const heard = await subscribe(url);
  const cuts = [{ type: "sector", elevation_deg: 0, from_azimuth_deg: 0, to_azimuth_deg: 5 }];
  const flags = sets({ ...SMALL, "mqtt.url": url, antenna: { type: "rotctld", rotctld: { port } }, scan: { cuts } });
  expect(virga("doctor", ...flags).stdout).toMatch(/failure +rotator .*connection refused. Check that rotctld runs/);
  await startRadar(flags);
  await until(() => heard.event.some(({ message }) => /Cannot reach rotctld .*connection refused/.test(message)));
  const daemon = startRotctld(port);
  await until(() => heard.radial.length >= 3);
  expect(virga("doctor", ...flags).stdout).toMatch(/ok +rotator .*within its stops/);

  daemon.child.kill("SIGKILL");
  await until(() =>
    heard.event
      .filter(({ name }) => name === "device")
      .map(({ state }) => state)
      .join()
      .includes("cleared,raised"),
  );
  const before = heard.radial.length;
  startRotctld(port);
  await until(() => heard.radial.length >= before + 3);
  expect(Math.max(...heard.radial.map(({ azimuth_deg }) => Math.abs(wrapped(azimuth_deg - 0.5, 1))))).toBeLessThan(0.1);
});

test("a cut beyond the rotator's stops is named", async () => {
  const port = await freePort();
  startRotctld(port);
  const cuts = [{ type: "rhi", azimuth_deg: 0, from_elevation_deg: 100, to_elevation_deg: 120 }];
  const radar = await startRadar([
    "--mqtt-port",
    "0",
    ...sets({ antenna: { type: "rotctld", rotctld: { port } }, scan: { cuts } }),
  ]);
  await until(() => radar.stderr.includes("turns from 0° to 90° in elevation, but a cut needs 100°"));
  const flags = sets({ antenna: { type: "rotctld", rotctld: { port } }, scan: { cuts } });
  expect(virga("doctor", ...flags).stdout).toMatch(/failure +rotator .*a cut needs 100°/);
  expect(
    virga("doctor", ...flags, "--set", "scan.cuts.0={from_elevation_deg: 0, to_elevation_deg: 90, step_deg: 7}").stdout,
  ).toMatch(/ok +rotator/);
  expect(radar.child.exitCode).toBeNull();
});

test("an SSI encoder puts each echo at its azimuth", async () => {
  const azimuthAt = (seconds) => -90 * seconds;
  // The velocity is 10 m/s times the sine of the true azimuth.
  const scene = ({ azimuthDeg, noiseDbz }, truth) => {
    truth.DBZH.set(noiseDbz.map((dbz) => dbz + 30));
    for (const [name, value] of Object.entries({
      VRADH: 10 * Math.sin((azimuthDeg * Math.PI) / 180),
      WRADH: 0.5,
      ZDR: 0,
      PHIDP: 0,
      RHOHV: 1,
    }))
      truth[name].fill(value);
  };
  const antenna = { type: "ssi", speed_deg_per_s: 90, ssi: { azimuth: { device: "/dev/spidev1.0", offset_deg: 25 } } };
  const site = await startSite(
    { ...SMALL, antenna, scan: { cuts: [{ type: "ppi", elevation_deg: 3, step_deg: 5 }] } },
    { board: { scene, pointing: (seconds) => ({ azimuthDeg: azimuthAt(seconds), elevationDeg: 3 }) } },
  );
  site.kernel.plug(
    "/dev/spidev1.0",
    ssiEncoder(() => azimuthAt(systemClock.nowSeconds()) - 25),
  );
  await site.start();
  const sweep = await until(() =>
    [0, 1, 2, 3, 4, 5, 6].map((number) => ofSweep(site.heard, number)).find(({ length }) => length === 72),
  );
  expect(new Set(sweep.map(({ azimuth_deg }) => Math.floor(azimuth_deg / 5))).size).toBe(72);
  for (const { azimuth_deg, elevation_deg, fields } of sweep) {
    expect(Math.abs(mean(fields.VRADH) - 10 * Math.sin((azimuth_deg * Math.PI) / 180))).toBeLessThan(0.4);
    expect(elevation_deg).toBe(3);
  }
});

const HMC_LINES = Array.from({ length: 4 }, (_, part) => Array.from({ length: 6 }, (_, bit) => 30 + 6 * part + bit));

test.each([
  [
    { type: "adar1000" },
    (kernel, chips = adar1000s(1)) => {
      kernel.plug("/dev/spidev0.1", chips.transfer);
      return () => chips.phasesDeg("tx");
    },
  ],
  [
    { type: "pe44820", latch_line: 6 },
    (kernel, chips = pe44820s()) => {
      kernel.plug("/dev/spidev0.1", chips.transfer);
      kernel.onOutput = (line, level) => line === 6 && level === 1 && chips.latch();
      return () => [...chips.phasesDeg];
    },
  ],
  [
    { type: "hmc642a", lines: HMC_LINES },
    (kernel) => () =>
      HMC_LINES.map((part) => part.reduce((sum, line, bit) => sum + kernel.output(line) * 5.625 * 2 ** bit, 0)),
  ],
])("the beam of %j is where its radial says", async (phase_shifter, wire) => {
  const azimuthsDeg = [330, 0, 20];
  const cuts = [{ type: "beam-list", beams: azimuthsDeg.map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 0 })) }];
  const site = await startSite({
    ...SMALL,
    antenna: { type: "electronic", array: { columns: 4 } },
    phase_shifter,
    scan: { cuts },
  });
  const phasesDeg = wire(site.kernel);
  const seen = [];
  site.board.spoilFrame = (frame) => (frame.readUInt16LE(10) === 0 && seen.push(phasesDeg()) ? frame : frame);
  await site.start();
  await site.moreRadials(6);
  for (const [at, { azimuth_deg }] of site.heard.radial.slice(0, 6).entries()) {
    expect(azimuth_deg).toBe(azimuthsDeg[at % 3]);
    expect(Math.abs(wrapped(peakAngleDeg(seen[at], 0.015, 0.031859) - azimuth_deg, 360))).toBeLessThan(1);
  }
});
