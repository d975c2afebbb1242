import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { systemClock } from "../../drivers/clock.ts";
import { magnetronRad } from "../emulator/board.ts";
import { background, MAIN, ROOT, until } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { mean, present } from "../support/statistics.ts";
import { BOARD_NODE, startSite } from "./hardware.ts";

const LINES = { transmitter: { enable_line: 17, interlock_line: 27 } };

/** The scene is the same in every gate, so a radial from damaged or misjoined pulses stands out. */
function expectNoWrongRadial(radials) {
  for (const { fields, shed } of radials) {
    const errorOf = (name, truth) => Math.abs(mean(present(fields[name])) - truth);
    expect(errorOf("VRADH", 5)).toBeLessThan(0.25);
    expect(errorOf("WRADH", 2)).toBeLessThan(0.25);
    expect(errorOf("SNRH", 19.85)).toBeLessThan(0.7);
    if (!shed) expect(errorOf("ZDR", 1)).toBeLessThan(0.15);
  }
}

function sabotage(how) {
  const trigger = join(scratchFolder(), "now");
  const env = { NODE_OPTIONS: `--import ${ROOT}test/support/sabotage.mjs`, SABOTAGE: how, SABOTAGE_TRIGGER: trigger };
  return { env, start: () => writeFileSync(trigger, ""), end: () => rmSync(trigger) };
}

test("a magnetron's echoes go from SPI bytes to MQTT radials, and it is off at the start and the end", async () => {
  const site = await startSite(LINES, { board: { sentRad: magnetronRad }, kernel: { bufsiz: 2048 } });
  const { kernel, board, heard } = site;
  const enables = [];
  kernel.onOutput = (_, level) =>
    level !== enables.at(-1)?.level && enables.push({ level, fired: board.firedSeconds.length });
  kernel.drive(27, 1);
  const radar = await site.start();
  await site.moreRadials(60);
  const rival = background(process.execPath, [MAIN, "run", ...site.flags], kernel.env);
  expect([await rival.exit, rival.stderr]).toEqual([
    1,
    "error: Another Virga is running on /dev/spidev0.0. Stop it first.\n",
  ]);
  const health = await site.stop(radar);

  expect(await radar.exit).toBe(0);
  expectNoWrongRadial(heard.radial);
  expect(heard.radial[0]).toMatchObject({
    azimuth_deg: 0,
    elevation_deg: 2,
    pulses: 64,
    gate_spacing_m: 249.827,
    prt_us: [500],
  });
  expect(Math.abs(Date.parse(heard.radial.at(-1).time) - Date.parse(health.time))).toBeLessThan(3000);
  expect(health).toMatchObject({ receiver: "spi", crc_errors: 0, overflows: 0, radials: heard.radial.length });
  expect(kernel.longestTransfer).toBe(2048);
  expect(kernel.writes).toEqual(
    expect.arrayContaining(["/sys/class/gpio/gpio529/direction=low", "/sys/class/gpio/gpio537/edge=rising"]),
  );
  expect(enables.slice(0, 2)).toEqual([
    { level: 0, fired: 0 },
    { level: 1, fired: 0 },
  ]);
  expect([kernel.output(17), board.isArmed]).toEqual([0, false]);
});

test("corrupt frames, an overflow and a vanished device are each counted, and publish no wrong radial", async () => {
  const site = await startSite();
  const { kernel, board, heard } = site;
  const radar = await site.start();
  await site.moreRadials();

  let spoilt = 0;
  board.spoilFrame = (frame) => (frame.readUInt16LE(10) === 30 && spoilt++ < 3 ? frame.fill(0x7f, 200, 600) : frame);
  await site.event("crc-errors", "raised");
  await until(() => spoilt > 5);

  let dropped = 0;
  board.spoilFrame = (frame) => {
    board.fifoBytes = dropped++ < 20 ? 0 : 1 << 20;
    return frame;
  };
  await site.event("overflow", "raised");
  await site.moreRadials();
  await until(() => heard.health.at(-1).overflows > 0);
  expect(heard.health.at(-1)).toMatchObject({ crc_errors: 3 });

  kernel.unplug(BOARD_NODE);
  await until(() => heard.event.some(({ message }) => /Cannot open \/dev\/spidev0.0: no such file/.test(message)));
  kernel.plug(BOARD_NODE, board.transfer);
  await site.event("device", "cleared");
  await site.moreRadials();
  const health = await site.stop(radar);

  expectNoWrongRadial(heard.radial);
  expect(health).toMatchObject({ crc_errors: 3, lost_pulses: 23, radials: heard.radial.length });
  expect(health.device_faults).toBeGreaterThanOrEqual(2);
  // All that the board took is accounted for, but for the tables that were waiting at the stop.
  expect([0, 1, 2, 3]).toContain(board.tablesTaken.length - health.radials - health.lost_dwells);
  expect(new Set(heard.event.map(({ id }) => id)).size).toBe(heard.event.length);
});

test.each(["throw", "exit", "hang"])(
  "a DSP thread that fails by %s is replaced, with the transmitter off meanwhile",
  async (how) => {
    const site = await startSite(LINES);
    const { kernel, heard } = site;
    const saboteur = sabotage(how);
    kernel.drive(27, 1);
    const radar = await site.start(saboteur.env);
    await site.moreRadials();
    const levels = new Set();
    kernel.onOutput = (_, level) => levels.add(level);
    saboteur.start();
    await site.event("dsp", "cleared");
    await site.moreRadials();
    expect(levels).toContain(0);
    const health = await site.stop(radar);

    expectNoWrongRadial(heard.radial);
    expect(health.dsp_restarts).toBe(1);
    const missing = heard.radial.at(-1).sequence + 1 - heard.radial.length;
    expect(missing).toBeGreaterThanOrEqual(1);
    expect(health.lost_dwells).toBeGreaterThanOrEqual(missing);
  },
);

test("an overloaded radar sheds work, says so, and recovers", async () => {
  const site = await startSite();
  const saboteur = sabotage("crawl");
  const radar = await site.start(saboteur.env);
  await site.moreRadials();
  saboteur.start();
  await site.event("overload", "raised");
  saboteur.end();
  await site.event("overload", "cleared");
  const health = await site.stop(radar);

  const marked = site.heard.radial.filter(({ shed }) => shed);
  expect(marked[0]).toMatchObject({ shed: ["products"], fields: { KDP: Array(120).fill(null) } });
  expect(health).toMatchObject({ shed_radials: marked.length, shedding: [] });
  expectNoWrongRadial(site.heard.radial);
});

test("the interlock keeps the transmitter off, and SIGKILL turns it off", async () => {
  const site = await startSite(LINES);
  const { kernel, board } = site;
  kernel.drive(27, 0);
  const radar = await site.start();
  await site.event("interlock", "raised");
  await until(() => site.heard.health.at(-1)?.kernels);
  expect([board.tablesTaken, kernel.output(17)]).toEqual([[], 0]);

  kernel.drive(27, 1);
  await site.moreRadials();
  kernel.drive(27, 0);
  await until(() => kernel.output(17) === 0 && !board.isArmed);
  kernel.drive(27, 1);
  await site.moreRadials();

  await until(() => kernel.output(17) === 1 && board.isArmed);
  radar.child.kill("SIGKILL");
  await radar.exit;
  const killedSeconds = systemClock.nowSeconds();
  await until(() => kernel.output(17) === 0 && !board.isArmed);
  expect(board.firedSeconds.at(-1)).toBeLessThan(killedSeconds + 1);
  expectNoWrongRadial(site.heard.radial);
});

test("a frozen process has its enable line taken down, and goes on when it thaws", async () => {
  const site = await startSite(LINES);
  site.kernel.drive(27, 1);
  const radar = await site.start();
  await site.moreRadials();
  radar.child.kill("SIGSTOP");
  await until(() => site.kernel.output(17) === 0 && !site.board.isArmed);
  radar.child.kill("SIGCONT");
  await site.moreRadials();
  expectNoWrongRadial(site.heard.radial);
});

test("doctor names the board and the GPIO chip, and fires nothing", async () => {
  const site = await startSite({ ...LINES, waveform: { gates: 160 } }, { kernel: { bufsiz: 1024 } });
  const examine = async () => {
    const doctor = background(process.execPath, [MAIN, "doctor", ...site.flags], site.kernel.env);
    return [await doctor.exit, doctor.stdout];
  };
  const [status, report] = await examine();
  expect(status).toBe(0);
  expect(report).toMatch(/ok +receiver +Board 4711 on \/dev\/spidev0.0: protocol 1.0, firmware 3/);
  expect(report).toMatch(/warning +spidev limit .*Add spidev.bufsiz=65536/);
  expect(report).toMatch(/ok +gpio +pinctrl-bcm2711, whose line 0 is sysfs number 512/);
  expect(report).toMatch(/ok +broker .*accepts the login/);
  expect([site.board.tablesTaken, site.kernel.writes]).toEqual([[], []]);

  site.kernel.plug(BOARD_NODE, (sent) => Buffer.alloc(sent.length));
  expect(await examine()).toEqual([1, expect.stringMatching(/failure +receiver .*does not answer. Check its power/)]);
});
