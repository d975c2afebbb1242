// No way into force, by a push or from the store, passes by the locks or the transmitter's limits.
import { expect, onTestFinished, test, vi } from "vitest";
import { readSettings } from "../../../../config/loading/resolve.ts";
import { RevisionStore } from "../../../../config/revisions/store.ts";
import { Alarms } from "../../../../runtime/radar/alarms/alarms.ts";
import { limitFaults } from "../../../../runtime/radar/check/feasibility.ts";
import { startingPoint } from "../../../../runtime/radar/revisions/start.ts";
import { RevisionSupervisor } from "../../../../runtime/radar/revisions/supervisor.ts";
import { countersIn } from "../../../../runtime/radar/threads/shared-numbers.ts";

const local = readSettings({});
const FORBIDDEN = [
  [{ transmitter: { max_duty_cycle: 1 } }, /max_duty_cycle is a limit of the transmitter/],
  [{ waveform: { pulse_width_us: 9 } }, /pulse_width_us makes a duty cycle of 1.8%/],
];

test.each(FORBIDDEN)("a push of %j is refused, and is neither run nor stored", async (values, message) => {
  const store = await RevisionStore.open(undefined);
  const link = { isConnected: true, limit() {}, reconfigure() {} };
  const flow = { radials: 0, goodSeconds: 0 };
  const radar = { isStandby: true, link, flow, counters: countersIn(), alarms: new Alarms(() => {}), apply: vi.fn() };
  const supervisor = new RevisionSupervisor(await startingPoint(local, store, 0), {
    local,
    store,
    radar,
    log: { info() {}, warn() {} },
    nowSeconds: () => 0,
    check: async ({ config }) => ({ faults: limitFaults(config), figures: {} }),
  });
  onTestFinished(() => supervisor.close());
  await expect(supervisor.push(values, { by: "me", onTrial() {} })).rejects.toThrow(message);
  expect([radar.apply.mock.calls, store.state.revisions]).toEqual([[], []]);
});

test.each(FORBIDDEN)("a stored revision of %j is not started on", async (overlay, message) => {
  const store = await RevisionStore.open(undefined);
  const entry = { number: 1, revision: "", time: "", by: "", keys: [], after: 0, overlay, outcome: "accepted" };
  await store.save({ accepted: 1, roughStarts: null, revisions: [entry] });
  expect(await startingPoint(local, store, 0)).toMatchObject({ number: 0, reasons: [expect.stringMatching(message)] });
});
