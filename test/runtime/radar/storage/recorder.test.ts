import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { readIwrf } from "../../../../drivers/index.ts";
import { durationSeconds } from "../../../../dsp/data/dwell.ts";
import { QuotaFolder } from "../../../../runtime/files/quota-folder.ts";
import { Recorder } from "../../../../runtime/radar/storage/recorder.ts";
import { Channel } from "../../../../runtime/radar/threads/channel.ts";
import { Ring } from "../../../../runtime/radar/threads/ring.ts";
import { until } from "../../../support/cli.ts";
import { systemError, watchedDisk } from "../../../support/disk.ts";
import { simulatedDwells, uniformConfig } from "../../../support/simulated.ts";

/** A recorder on a card whose syncs wait for `flush`, and on a clock that moves only by `secondsPerReading`. */
async function startRecorder(recorderKeys = {}, secondsPerReading = 0) {
  const config = uniformConfig({}, { waveform: { gates: 40, pulses: 32 }, recorder: recorderKeys });
  const [{ dwell }] = await simulatedDwells(config, 1);
  const disk = watchedDisk();
  const rig = { disk, outcomes: [], lost: 0, sent: 0, seconds: 0, names: () => readdirSync(disk.folder).sort() };
  const held = new Promise((resolve) => Object.assign(rig, { flush: resolve }));
  disk.beforeSync = () => held;
  const clock = { nowSeconds: () => (rig.seconds += secondsPerReading) };
  const recorder = new Recorder(new QuotaFolder(disk.folder, "roof", ["iwrf"], 1), clock, {
    outcome: (failure) => rig.outcomes.push(failure),
    lose: (dwells) => (rig.lost += dwells),
  });
  return Object.assign(rig, {
    /** Begins a recording, with that many dwells waiting in its ring. */
    record(dwells, stepSeconds = durationSeconds(dwell)) {
      const channel = new Channel(Ring.holding(dwells, 2 * dwell.samples.byteLength));
      for (let count = 0; count < dwells; count++) {
        const startUnixSeconds = dwell.startUnixSeconds + stepSeconds * rig.sent++;
        expect(channel.send({ kind: "dwell", dwell: { ...dwell, startUnixSeconds } })).toBe(true);
      }
      void recorder.switchTo({ config, ring: channel.ring.memory });
      return channel.ring;
    },
    stop: () => recorder.switchTo(undefined),
    dwellsByFile: () =>
      rig.names().map((name) => [...readIwrf(join(disk.folder, name))].filter(({ kind }) => kind === "dwell").length),
  });
}

test("a recording that begins while the last is being flushed neither waits for it nor deletes it", async () => {
  const rig = await startRecorder();
  rig.record(3);
  const second = rig.record(4);
  await until(() => second.fill === 0);
  expect(rig.names()).toEqual([expect.stringMatching(/partial$/), expect.stringMatching(/partial$/)]);
  rig.flush();
  await rig.stop();
  expect([rig.dwellsByFile(), rig.outcomes, rig.lost]).toEqual([[3, 4], [null, null], 0]);
});

test("a file does not take the name of one that is being flushed", async () => {
  const rig = await startRecorder();
  rig.record(1, 0);
  const second = rig.record(1, 0);
  await until(() => second.fill === 0);
  rig.flush();
  await rig.stop();
  expect(rig.dwellsByFile()).toEqual([1, 1]);
});

test("files that wait for a stalled card are few, and count against the quota", async () => {
  const rig = await startRecorder({ quota_mb: 1 });
  const totalBytes = () => rig.names().reduce((sum, name) => sum + statSync(join(rig.disk.folder, name)).size, 0);
  const stall = rig.disk.beforeSync;
  rig.disk.beforeSync = () => {};
  rig.record(100);
  await rig.stop();
  expect(totalBytes()).toBeGreaterThan(5e5);

  rig.disk.beforeSync = stall;
  const ring = rig.record(100);
  const drafts = () => rig.names().filter((name) => name.endsWith(".partial")).length;
  await until(() => drafts() >= 3);
  for (let turn = 0; turn < 10; turn++) await setImmediate();
  expect([drafts(), ring.fill > 0, totalBytes() <= 1e6]).toEqual([3, true, true]);
  rig.flush();
  await rig.stop();
  expect([drafts(), ring.fill, rig.lost, totalBytes() <= 1e6]).toEqual([0, 0, 0, true]);
});

test("a flush that fails is reported, its dwells are counted, and the next recording is kept", async () => {
  const rig = await startRecorder();
  rig.disk.beforeSync = () => Promise.reject(systemError("EIO"));
  rig.record(3);
  await rig.stop();
  expect([rig.names(), rig.outcomes, rig.lost]).toEqual([
    [],
    [`Cannot write ${rig.disk.folder}: input/output error.`],
    3,
  ]);
  rig.disk.beforeSync = () => {};
  rig.record(2);
  await rig.stop();
  expect([rig.dwellsByFile(), rig.outcomes.at(-1), rig.lost]).toEqual([[2], null, 3]);
});

test("an earlier file that reaches the disk does not clear a later fault", async () => {
  const rig = await startRecorder();
  const first = rig.record(3);
  await until(() => first.fill === 0);
  const claim = vi.spyOn(QuotaFolder.prototype, "claim").mockImplementationOnce(() => {
    throw systemError("ENOSPC");
  });
  const second = rig.record(2);
  await until(() => second.fill === 0);
  claim.mockRestore();
  rig.flush();
  await rig.stop();
  expect([rig.dwellsByFile(), rig.outcomes, rig.lost]).toEqual([[3], ["the disk is full"], 2]);
});

test("a recorder that is behind gives other work its turns, and takes more of the thread than it gives", async () => {
  const [dwellSeconds, otherSeconds] = [0.01, 0.1];
  const rig = await startRecorder({}, dwellSeconds);
  const ring = rig.record(200);
  let turns = 0;
  for (; ring.fill > 0; turns++) {
    await setImmediate();
    rig.seconds += otherSeconds;
  }
  expect(turns).toBeGreaterThan(4);
  expect(turns * otherSeconds).toBeLessThan(0.5 * 200 * dwellSeconds);
  rig.flush();
  await rig.stop();
  expect(rig.dwellsByFile()).toEqual([200]);
});
