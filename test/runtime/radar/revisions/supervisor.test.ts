import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { readSettings, withOverride } from "../../../../config/loading/resolve.ts";
import { RevisionStore } from "../../../../config/revisions/store.ts";
import { Alarms } from "../../../../runtime/radar/alarms/alarms.ts";
import { startingPoint } from "../../../../runtime/radar/revisions/start.ts";
import { RevisionSupervisor } from "../../../../runtime/radar/revisions/supervisor.ts";
import { countersIn } from "../../../../runtime/radar/threads/shared-numbers.ts";

const [OLD, NEW, DEAD] = [1, 2, 3].map((port) => `mqtt://127.0.0.1:${port}`);
const correction = (db) => ({ calibration: { dbz_correction_db: db } });

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A supervisor on a fake clock, over a radar whose radials flow unless it is in standby or `isSilent`. */
async function site(store = undefined, own = {}) {
  const local = withOverride(readSettings({}), "the radar", { mqtt: { url: OLD }, waveform: { gates: 30 }, ...own });
  const it = { store: store ?? (await RevisionStore.open(undefined)), isSilent: false, told: [] };
  const nowSeconds = () => Date.now() / 1000;
  const start = await startingPoint(local, it.store, nowSeconds());
  const reconfigure = ({ mqtt }) => {
    if (mqtt.url !== it.broker) it.told.push(`moved to ${mqtt.url}`);
    it.broker = mqtt.url;
  };
  Object.assign(it, { running: start.config, broker: start.config.mqtt.url });
  it.radar = {
    isStandby: false,
    link: { isConnected: true, limit() {}, reconfigure },
    counters: countersIn(),
    alarms: new Alarms(() => {}),
    get flow() {
      return this.isStandby || it.isSilent ? { radials: 0, goodSeconds: 0 } : { radials: 20, goodSeconds: 1 };
    },
    async apply(_, config) {
      [it.running, it.radar.refusal] = [config, undefined];
    },
    fail: ({ message }) => it.told.push(`ended: ${message}`),
  };
  it.supervisor = new RevisionSupervisor(start, {
    local,
    store: it.store,
    radar: it.radar,
    log: { info() {}, warn() {} },
    nowSeconds,
    check: async () => ({ faults: [], figures: {} }),
    proveBroker: async ({ mqtt }) => mqtt.url === DEAD && Promise.reject(new Error("It was not reached.")),
  });
  it.begin = (name, value) => {
    let onSent = () => {};
    const answerSent = new Promise((resolve) => {
      onSent = resolve;
    });
    const answer = it.supervisor[name](value, { by: "me", onTrial() {}, answerSent }).catch((error) => error);
    // An answer takes a while to leave.
    void answer.then(() => setTimeout(() => onSent(it.told.push("answered")), 100));
    return answer;
  };
  it.ask = async (name, value, seconds = 1) => {
    const answer = it.begin(name, value);
    await vi.advanceTimersByTimeAsync(1000 * seconds);
    return answer;
  };
  it.db = () => it.running.calibration.dbz_correction_db;
  it.restart = (changed) => {
    it.supervisor.close();
    return site(it.store, changed);
  };
  return it;
}

test("each rollback goes further back, across restarts and later pushes, and ends at the radar's own config", async () => {
  let it = await site();
  for (const db of [1, 9]) await it.ask("push", correction(db));
  await it.ask("rollback");
  const seen = [it.db()];
  it = await it.restart();
  await it.ask("push", correction(5));
  for (const _ of [1, 2]) seen.push((await it.ask("rollback")) && it.db());
  expect(seen).toEqual([1, 1, 0]);
  expect(await it.ask("rollback")).toMatchObject({
    code: "invalid",
    message: expect.stringMatching(/nothing to go back/),
  });
  expect([(await it.ask("rollback", 2)) && it.db(), (await it.ask("rollback")) && it.db()]).toEqual([9, 1]);
});

test("a push of earlier values is no rollback, so a rollback undoes just that push", async () => {
  const it = await site();
  for (const db of [1, 9, 1]) await it.ask("push", correction(db));
  await it.ask("rollback");
  expect(it.db()).toBe(9);
});

test("a rollback passes over a revision that a local edit has made the same", async () => {
  const first = await site();
  for (const values of [correction(1), { site: { name: "Roof" } }]) await first.ask("push", values);
  const it = await first.restart({ site: { name: "Roof" } });
  expect([(await it.ask("rollback")).state, it.db()]).toEqual(["accepted", 0]);
});

test("standby during a trial answers its push, and the config can be rolled back without transmitting", async () => {
  const it = await site();
  it.isSilent = true;
  const pushed = it.begin("push", correction(9));
  await vi.advanceTimersByTimeAsync(100);
  expect((await it.ask("rollback")).code).toBe("busy");
  it.radar.isStandby = true;
  expect(await it.ask("rollback")).toMatchObject({ state: "accepted" });
  expect(await pushed).toMatchObject({
    state: "trial",
    message: expect.stringMatching(/starts when the radar transmits/),
  });
  expect([it.db(), it.supervisor.isOnTrial, (await it.restart()).db()]).toEqual([0, false, 0]);
});

test("time in standby does not count against a trial, which a silent radar then fails", async () => {
  const it = await site();
  [it.radar.isStandby, it.isSilent] = [true, true];
  expect((await it.ask("push", correction(9), 300)).state).toBe("trial");
  it.radar.isStandby = false;
  await vi.advanceTimersByTimeAsync(1000 * it.running.remote.trial_s);
  expect(it.db()).toBe(9);
  await vi.advanceTimersByTimeAsync(1000);
  expect([it.db(), it.radar.alarms.raised[0].message]).toEqual([0, expect.stringMatching(/1 was undone: No radial/)]);
});

test("a rollback made in standby outlasts a restart", async () => {
  const it = await site();
  for (const db of [1, 9]) await it.ask("push", correction(db));
  it.radar.isStandby = true;
  await it.ask("rollback");
  expect((await it.restart()).db()).toBe(1);
});

test("a broker pushed in standby is proved, moved to after the answer, and kept", async () => {
  const it = await site();
  it.radar.isStandby = true;
  expect((await it.ask("push", { mqtt: { url: DEAD } })).state).toBe("undone");
  expect((await it.ask("push", { mqtt: { url: NEW } })).state).toBe("accepted");
  expect([it.told, (await it.restart()).broker]).toEqual([["answered", "answered", `moved to ${NEW}`], NEW]);
});

test.each([
  ["with more", [{ mqtt: { url: NEW, username: "roof", password: "s3cret" }, ...correction(9) }]],
  ["while another push waits", [correction(9), { mqtt: { url: NEW, username: "roof", password: "s3cret" } }]],
])("a broker pushed in standby %s is accepted by itself, and the rest waits", async (_, pushes) => {
  const it = await site();
  it.radar.isStandby = true;
  const answers = [];
  for (const values of pushes) answers.push(await it.ask("push", values));
  expect(answers.at(-1)).toMatchObject({
    state: "trial",
    message: expect.stringMatching(/broker is accepted by itself/),
  });
  expect([it.told.slice(-2), it.db()]).toEqual([["answered", `moved to ${NEW}`], 9]);
  const restarted = await it.restart();
  expect([restarted.broker, restarted.running.mqtt.password, restarted.db()]).toEqual([NEW, "s3cret", 0]);
});

test("what waits can be rolled back once the old broker is gone, and the radar does not go back to that", async () => {
  const it = await site(undefined, { mqtt: { url: DEAD } });
  it.radar.isStandby = true;
  await it.ask("push", { mqtt: { url: NEW }, ...correction(9) });
  expect([(await it.ask("rollback")).state, it.db(), it.broker]).toEqual(["accepted", 0, NEW]);
  expect([(await it.ask("rollback")).message, it.broker]).toEqual([expect.stringMatching(/undone.*--to names/), NEW]);
});

test("standby during the trial of a broker with more undoes it, and says so", async () => {
  const it = await site();
  it.isSilent = true;
  const pushed = it.begin("push", { mqtt: { url: NEW }, ...correction(9) });
  await vi.advanceTimersByTimeAsync(100);
  it.radar.isStandby = true;
  await vi.advanceTimersByTimeAsync(1000);
  expect([(await pushed).message, it.broker, it.db()]).toEqual([expect.stringMatching(/Send it again/), OLD, 0]);
});

test("a rollback to a revision that was undone needs its trial, also in standby", async () => {
  const it = await site();
  it.isSilent = true;
  await it.ask("push", correction(9), 100);
  it.radar.isStandby = true;
  expect((await it.ask("rollback", 1)).state).toBe("trial");
});

test("a rollback passes over a revision that no longer fits, or has left the history", async () => {
  const first = await site();
  for (const pulse_width_us of [1.5, 0.5]) await first.ask("push", { waveform: { pulse_width_us } });
  const it = await first.restart({ transmitter: { max_pulse_width_us: 1.2 } });
  expect([(await it.ask("rollback")).state, it.supervisor.inForce.config.waveform.pulse_width_us]).toEqual([
    "accepted",
    0.667,
  ]);

  for (const db of [1, 9]) await it.ask("push", correction(db));
  await it.store.save({ revisions: it.store.state.revisions.slice(-1) });
  const pruned = await it.restart();
  expect([(await pruned.ask("rollback")).state, pruned.db()]).toEqual(["accepted", 0]);
});

test("a clean stop is no rough start, and stores a rollback that the disk had refused", async () => {
  let it = await site();
  await it.ask("push", correction(9));
  for (let start = 0; start < 7; start++) {
    await it.supervisor.forgiveStarts();
    it = await it.restart();
  }
  expect(it.db()).toBe(9);
  const save = vi.spyOn(it.store, "save").mockRejectedValue(new Error("Cannot write."));
  await it.ask("rollback");
  save.mockRestore();
  await it.supervisor.forgiveStarts();
  expect((await it.restart()).db()).toBe(0);
});

test("a new revision is still on probation after a restart", async () => {
  const first = await site();
  await first.ask("push", correction(9));
  const it = await first.restart();
  await vi.advanceTimersByTimeAsync(500_000);
  it.radar.counters.add("dspRestarts", 3);
  await vi.advanceTimersByTimeAsync(1000);
  expect(it.db()).toBe(0);
});

test("a radar whose broker is down passes no trial, but can be pushed to another broker", async () => {
  const it = await site();
  it.radar.link.isConnected = false;
  expect((await it.ask("push", correction(9), 100)).message).toMatch(/undone: The broker was not reached/);
  expect([(await it.ask("push", { mqtt: { url: NEW } })).state, it.broker]).toEqual(["accepted", NEW]);
});

test("a disk that cannot be written refuses a push but not a rollback, which is stored when it can be", async () => {
  const it = await site();
  await it.ask("push", correction(9));
  const save = vi.spyOn(it.store, "save").mockRejectedValue(new Error("Cannot write."));
  expect([(await it.ask("push", correction(1))).message, it.db()]).toEqual(["Cannot write.", 9]);
  expect([(await it.ask("rollback")).message, it.db()]).toEqual([
    expect.stringMatching(/may not outlast a restart/),
    0,
  ]);
  save.mockRestore();
  await vi.advanceTimersByTimeAsync(11_000);
  expect((await it.restart()).db()).toBe(0);
});

test("three crashes of the DSP thread undo a new revision, but not after 10 minutes, nor if they were another's", async () => {
  const it = await site();
  const crash = (times) => {
    it.radar.counters.add("dspRestarts", times);
    return vi.advanceTimersByTimeAsync(1000);
  };
  await it.ask("push", correction(1));
  it.isSilent = true;
  const pushed = it.ask("push", correction(9), 0.1);
  await vi.advanceTimersByTimeAsync(100);
  await crash(3);
  expect([(await pushed).message, it.db()]).toEqual([expect.stringMatching(/DSP thread stopped/), 1]);
  await crash(2);
  expect(it.db()).toBe(1);
  await crash(1);
  expect(it.db()).toBe(0);

  it.isSilent = false;
  await it.ask("push", correction(2), 601);
  await crash(3);
  expect(it.db()).toBe(2);
});

test("a scan that its config ends undoes a new revision, and ends the process on the radar's own", async () => {
  const it = await site();
  await it.ask("push", correction(1));
  for (const _ of [1, 2]) {
    it.radar.refusal = "The file is gone.";
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect([it.db(), it.told]).toEqual([0, ["answered", "ended: The file is gone."]]);
});

test("a push may not move a fixed antenna under blanked sectors, but a stored revision that has is kept", async () => {
  const scanAt = (elevation_deg) => ({
    scan: { cuts: [{ type: "fixed", azimuth_deg: 15, elevation_deg, radials: 10 }] },
  });
  const own = { antenna: { type: "fixed" }, ...scanAt(2) };
  const first = await site(undefined, own);
  await first.ask("push", { ...scanAt(20), mqtt: { url: NEW } });
  const transmitter = { blanked_sectors: [{ from_azimuth_deg: 100, to_azimuth_deg: 120 }] };
  const it = await first.restart({ ...own, transmitter });
  expect([it.broker, (await it.ask("push", correction(1))).state]).toEqual([NEW, "accepted"]);
  expect((await it.ask("push", scanAt(30))).message).toMatch(/scan.cuts must keep to azimuth 15° and elevation 2°/);
});
