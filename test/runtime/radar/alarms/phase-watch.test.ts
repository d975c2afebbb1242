import { expect, test } from "vitest";
import { Alarms } from "../../../../runtime/radar/alarms/alarms.ts";
import { PhaseWatch } from "../../../../runtime/radar/alarms/phase-watch.ts";

/** Volumes of two sweeps, each of 18 s. */
function watched() {
  const events = [];
  const watch = new PhaseWatch(new Alarms((event) => events.push(event)));
  let sweep = 0;
  const turn = (faultAt = (_azimuthDeg) => undefined) => {
    for (let azimuthDeg = 0; azimuthDeg < 360; azimuthDeg += 2) {
      const scan = { sweep, volume: sweep >> 1 };
      watch.add({ scan, timeUnixSeconds: 18 * sweep + azimuthDeg / 20, azimuthDeg, phaseFault: faultAt(azimuthDeg) });
    }
    sweep++;
  };
  return { watch, turn, events, states: () => events.map(({ state }) => state) };
}

const lossAcrossNorth = (lossDb) => (deg) => (deg >= 350 || deg <= 20 ? { kind: "loss", lossDb } : undefined);

test("a blockage of the low sweep raises one alarm, which clears once it has gone", () => {
  const { turn, events, states } = watched();
  for (let volume = 0; volume < 6; volume++) {
    turn(lossAcrossNorth(6 + volume));
    turn();
  }
  expect(events).toMatchObject([{ name: "phase", message: expect.stringMatching(/6 dB .* 350° to 20°/) }]);
  for (let sweep = 0; sweep < 4; sweep++) turn();
  expect(states()).toEqual(["raised", "cleared"]);
});

test("a loss on two rays raises none", () => {
  const { turn, events } = watched();
  turn((deg) => (deg < 4 ? { kind: "loss", lossDb: 6 } : undefined));
  turn();
  expect(events).toEqual([]);
});

test("a new config clears the alarm of a reversed phase", () => {
  const { watch, turn, events, states } = watched();
  for (let sweep = 0; sweep < 2; sweep++) turn(() => ({ kind: "reversed" }));
  watch.clear();
  turn();
  expect(events[0].message).toContain("receiver.conjugate");
  expect(states()).toEqual(["raised", "cleared"]);
});
