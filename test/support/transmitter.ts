import { Alarms } from "../../runtime/radar/alarms/alarms.ts";
import { signalsIn } from "../../runtime/radar/threads/shared-numbers.ts";
import { Transmitter } from "../../runtime/radar/transmitter/transmitter.ts";

export const [ENABLE, INTERLOCK] = [4, 5];

/** A transmitter on a fake clock, fake GPIO lines, and a disk whose writes end only when the test says. */
export function transmitterBench(config, atStart = { order: "transmit", diskFailure: null }) {
  const signals = signalsIn();
  const bench = { seconds: 10, levels: { [INTERLOCK]: 1 }, isBroken: false, events: [], writes: [], signals };
  Object.assign(bench, { isGuardGone: false, edges: {}, safeLevels: {}, openChips: 0, onWrite() {} });
  const output = (line, initial) => {
    bench.levels[line] = bench.safeLevels[line] = initial;
    const write = (level) => {
      if (line === bench.stuckLine) throw new Error("The line is stuck.");
      bench.onWrite(line, level);
      bench.levels[line] = level;
    };
    const reassure = () => {
      if (bench.isGuardGone) throw new Error("The guard is gone.");
    };
    return { write, reassure };
  };
  const input = (line, edges, onEdge) => {
    bench.edges[line] = () => (edges === "both" || bench.levels[line] === 1) && onEdge();
    const read = () => {
      if (bench.isBroken) throw new Error("The chip is gone.");
      return bench.levels[line];
    };
    return { read };
  };
  const store = (order, isOverruled) =>
    new Promise((resolve, reject) => bench.writes.push({ order, isOverruled, resolve, reject }));
  bench.alarms = new Alarms(({ name, state }) => bench.events.push(`${name} ${state}`));
  bench.transmitter = new Transmitter(config, {
    signals,
    alarms: bench.alarms,
    orders: { atStart, isOnDisk: true, store },
    openGpio() {
      bench.openChips++;
      return { output, guardedOutput: output, input, close: () => bench.openChips-- };
    },
    nowSeconds: () => bench.seconds,
  });
  bench.pass = (seconds, isAcquisitionAlive = true) => {
    bench.seconds += seconds;
    if (isAcquisitionAlive) signals.set("acquisitionSeenMs", 1000 * bench.seconds);
    bench.transmitter.look();
  };
  bench.transmit = () => bench.transmitter.serve({ kind: "enable", isOn: true });
  bench.mayTransmit = () => signals.get("permittedUntilMs") > 1000 * bench.seconds;
  /** Ends the oldest write, and lets all that waited for it run. */
  bench.endWrite = async (failure) => {
    const write = bench.writes.shift();
    if (failure) write?.reject(new Error(failure));
    else write?.resolve();
    await settled();
  };
  bench.pass(0);
  return bench;
}

/** Lets a chain of promises run out. It is far quicker than a turn of the event loop. */
export async function settled() {
  for (let turn = 0; turn < 20; turn++) await null;
}
