// The ways in which a radar and its guard can end, under the commands of the shipped unit.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installUnit, unitValues } from "../emulator/unit.ts";
import { sets, startRadar, until } from "../support/cli.ts";
import { command } from "../support/remote.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startSite } from "./hardware.ts";
import { startMosquitto } from "./support.ts";

const LINE = 17;
const PIN = "/sys/class/gpio/gpio529";

async function installedSite(enableOn = "high") {
  const site = await startSite({ transmitter: { enable_line: LINE, enable_on: enableOn } });
  const unit = installUnit(site.kernel.env, ["--preset", "x-band-spi"]);
  copyFileSync(site.flags.at(-1), unit.configFile);
  const isOn = () => site.kernel.output(LINE) === (enableOn === "high" ? 1 : 0);
  async function transmit() {
    const radar = unit.start();
    await site.moreRadials();
    await until(isOn);
    const guard = execFileSync("pgrep", ["-P", String(radar.child.pid), "-f", "virga-guard"], { encoding: "utf8" });
    return { radar, guardPid: Number(guard) };
  }
  /** The worst order: the guard never runs again, and the radar has no time to miss it. */
  async function killBoth() {
    const { radar, guardPid } = await transmit();
    process.kill(guardPid, "SIGSTOP");
    // On a busy machine the line may be off for a moment, between two leases.
    await until(() => isOn() && radar.child.kill("SIGKILL"));
    await radar.exit;
    process.kill(guardPid, "SIGKILL");
    expect(isOn()).toBe(true);
  }
  return { ...site, unit, isOn, transmit, killBoth };
}

test.each([
  ["high", 0],
  ["low", 1],
])("with radar and guard killed, the unit turns an active-%s line off, without config or state", async (on, off) => {
  const { unit, kernel, killBoth } = await installedSite(on);
  await killBoth();
  writeFileSync(unit.configFile, "transmitter: {");
  rmSync(unit.stateFolder, { recursive: true });
  writeFileSync(unit.stateFolder, "in the way");
  expect(await unit.run("ExecStopPost")).toEqual([[0, ""]]);
  expect(kernel.output(LINE)).toBe(off);
  // The line may have another use under the next config.
  expect(readdirSync(unit.runtimeFolder)).toEqual([]);
  expect(await unit.run("ExecStopPost")).toEqual([[0, ""]]);
});

test("a line that cannot be turned off at the stop is reported, and turned off before the next start", async () => {
  const { unit, kernel, killBoth } = await installedSite();
  await killBoth();
  const pin = kernel.root + PIN;
  renameSync(pin, `${pin}.away`);
  expect(await unit.run("ExecStopPost")).toEqual([[1, expect.stringContaining("The transmitter may still be on")]]);
  renameSync(`${pin}.away`, pin);
  expect(unitValues("RuntimeDirectoryPreserve")).toEqual(["yes"]);
  expect(await unit.run("ExecStartPre")).toEqual([[0, ""]]);
  expect(kernel.output(LINE)).toBe(0);
});

test("a radar whose guard is killed turns the line off, and goes on under a new guard", async () => {
  const site = await installedSite();
  const { guardPid } = await site.transmit();
  const levels = [];
  site.kernel.onOutput = (_, level) => levels.push(level);
  process.kill(guardPid, "SIGKILL");
  expect((await site.event("gpio", "raised")).message).toMatch(/guard .* is gone/);
  expect(levels).toContain(0);
  await site.event("gpio", "cleared");
  await until(site.isOn);
});

test("a radar that cannot leave word of its line does not transmit, and says why", async () => {
  const site = await installedSite();
  mkdirSync(join(site.unit.runtimeFolder, "enable-line"));
  site.unit.start();
  expect((await site.event("gpio", "raised")).message).toMatch(/Cannot write .*enable-line: it is a folder/);
  expect([site.kernel.output(LINE), site.board.tablesTaken]).toEqual([0, []]);
});

test.each(["high", "low"])("a radar that fails to start first turns off an active-%s line", async (on) => {
  const { unit, isOn, killBoth } = await installedSite(on);
  await killBoth();
  rmSync(unit.stateFolder, { recursive: true });
  writeFileSync(unit.stateFolder, "in the way");
  // Its console's port is taken too, so it gets nowhere near its loop.
  const { port } = await startMosquitto();
  expect(await unit.start("--http-port", port).exit).toBe(1);
  expect(isOn()).toBe(false);
});

test("a second radar is refused an SDR by its other name, and leaves the enable line alone", async () => {
  const { kernel, flags } = await startSite({ transmitter: { enable_line: LINE } });
  kernel.put("/sys/bus/iio/devices/iio:device7/name", "sdr");
  const on = (device) => [...flags, ...sets({ "receiver.type": "iio", "receiver.iio.device": device })];
  const first = await startRadar(on("sdr"), { env: kernel.env });
  await until(() => first.stderr.includes('"alarm":"device"'));
  const claims = () => kernel.writes.filter((write) => write.startsWith(`${PIN}/direction`)).length;
  const before = claims();
  const second = await command(["run", ...on("iio:device7")], kernel.env);
  expect(second).toMatchObject({
    status: 1,
    stderr: "error: Another Virga is running on iio:device7. Stop it first.\n",
  });
  expect(claims()).toBe(before);
});

test("a second simulator is refused the state folder, and leaves the enable line alone", async () => {
  const { kernel, flags, moreRadials } = await startSite({ transmitter: { enable_line: LINE } });
  const same = [...flags, "--set", "receiver.type=simulator", "--state-dir", scratchFolder()];
  await startRadar(same, { env: kernel.env });
  await moreRadials();
  const claims = () => kernel.writes.filter((write) => write.startsWith(`${PIN}/direction`)).length;
  const before = claims();
  expect((await command(["run", ...same], kernel.env)).stderr).toMatch(/Another Virga is running on/);
  expect(claims()).toBe(before);
});
