import { Chain } from "../../dsp/chain.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { Acquisition } from "../../runtime/radar/loop/acquisition.ts";
import { countersIn, signalsIn } from "../../runtime/radar/threads/shared-numbers.ts";
import { Board } from "../emulator/board.ts";
import { uniformConfig } from "./simulated.ts";

export const FIXED = { type: "fixed", azimuth_deg: 40, elevation_deg: 2, radials: 100 };

/** A scan that never ends, or never sleeps, would hang the test runner, whose time-outs it keeps from running. */
const [GRACE_SECONDS, MOST_READINGS] = [20, 20_000];

export const boardConfig = (more = {}, uniform = {}) =>
  uniformConfig(uniform, {
    scan: { cuts: [FIXED] },
    ...more,
    receiver: { type: "spi", ...more.receiver },
    waveform: { gates: 40, ...more.waveform },
  });

/** The acquisition thread's work, in this thread and on a clock that only sleeping moves, with models on its buses. */
export function startRig(config, boardOptions = {}) {
  const clock = {
    seconds: 1000,
    readings: 0,
    nowSeconds() {
      if (++clock.readings > MOST_READINGS) throw new Error("The scan goes round without ever waiting.");
      return clock.seconds;
    },
    async sleep(seconds) {
      clock.readings = 0;
      clock.seconds += Math.max(seconds, 1e-4);
      if (clock.seconds > rig.endSeconds + GRACE_SECONDS) throw new Error("The scan does not stop when it is told to.");
      if (rig.isEnabled) rig.enabledSeconds.push(clock.seconds);
      for (const tick of [...rig.ticking, rig.onTick]) tick();
      if (clock.seconds > rig.endSeconds) signals.set("stop", 1);
    },
  };
  const counters = countersIn();
  const signals = signalsIn();
  const chain = new Chain(config, selectKernels("auto").kernels);
  const board = new Board(config, clock.nowSeconds, boardOptions);
  const rig = {
    clock,
    board,
    signals,
    count: (name) => counters.get(name),
    chips: new Map([["/dev/spidev0.0", board.transfer]]),
    mostBytes: 4096,
    dwells: [],
    radials: [],
    told: [],
    isEnabled: false,
    /** Each tick at which the enable line was on. */
    enabledSeconds: [],
    /** What models do at each tick of the clock. */
    ticking: new Set(),
    openPaths: new Set(),
    onTick() {},
    onEnable() {},
    onDwell() {},
    onLine() {},
    endSeconds: clock.seconds,
    faults: () => rig.told.filter(({ kind }) => kind === "fault").map(({ message }) => message),
    /** When anything went out: a pulse of the board's, or of a transmitter that runs while the enable line is on. */
    sentSeconds() {
      board.run();
      return [...board.firedSeconds, ...rig.enabledSeconds].sort((a, b) => a - b);
    },
    /** Does something once, at the first tick from that time on. */
    at(seconds, work) {
      const tick = () => clock.seconds >= seconds && rig.ticking.delete(tick) && work();
      rig.ticking.add(tick);
      return rig;
    },
    async runFor(seconds) {
      rig.endSeconds = clock.seconds + seconds;
      await new Acquisition(config, host).run();
      return rig;
    },
  };
  const platform = {
    clock,
    openSpi({ path, mode }) {
      rig.openPaths.add(path);
      return {
        path,
        mostBytes: rig.mostBytes,
        transfer(bytes) {
          if (bytes.length > rig.mostBytes) throw new Error("EMSGSIZE");
          return rig.chips.get(path)?.(bytes, mode) ?? Buffer.alloc(bytes.length, 0xff);
        },
        close: () => rig.openPaths.delete(path),
      };
    },
    writeLines: async (steps) => {
      for (const [line, level] of steps) await rig.onLine(line, level);
    },
    dataReady: clock.sleep,
    count: (name) => counters.add(name),
  };
  const host = {
    platform,
    counters,
    signals,
    tell: (message) => rig.told.push({ ...message, seconds: clock.seconds }),
    enable: async (isOn) => {
      rig.isEnabled = isOn;
      rig.onEnable(isOn);
    },
    dwell(dwell) {
      rig.dwells.push({ ...structuredClone(dwell), seconds: clock.seconds });
      for (const radial of chain.process(dwell, false)) rig.radials.push(structuredClone(radial));
      rig.onDwell(dwell);
    },
  };
  signals.set("permittedUntilMs", Number.MAX_SAFE_INTEGER);
  return rig;
}
