// What the loop tells the transmitter, with stand-ins for its two threads.
import { EventEmitter } from "node:events";
import { syncBuiltinESMExports } from "node:module";
import threads from "node:worker_threads";
import { expect, onTestFinished, test, vi } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { EchoMap } from "../../../../dsp/screening/echo-map.ts";
import { LiveLoop } from "../../../../runtime/radar/loop/live-loop.ts";
import { ENABLE, INTERLOCK, settled, transmitterBench } from "../../../support/transmitter.ts";

const config = createConfig({
  waveform: { gates: 30 },
  transmitter: { enable_line: ENABLE, interlock_line: INTERLOCK },
});
const READY = { kind: "config", config, kernels: "typescript" };

async function transmitting() {
  const it = transmitterBench(config);
  class Thread extends EventEmitter {
    constructor(url) {
      super();
      it[String(url).includes("dsp") ? "dsp" : "acquisition"] = this;
    }
    postMessage() {}
    async terminate() {}
  }
  const { Worker } = threads;
  threads.Worker = Thread;
  syncBuiltinESMExports();
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const stop = new AbortController();
  it.loop = new LiveLoop({}, config, { ...it, echoMap: new EchoMap() }, { radial() {}, config() {}, notice() {} });
  const running = it.loop.run(stop.signal);
  it.stop = () => {
    stop.abort();
    it.acquisition.emit("message", { kind: "halted" });
    return running;
  };
  onTestFinished(async () => {
    await it.stop();
    threads.Worker = Worker;
    syncBuiltinESMExports();
    vi.useRealTimers();
  });
  it.isOn = () => [it.levels[ENABLE] === 1, it.mayTransmit()];
  it.ask = () => {
    it.signals.set("acquisitionSeenMs", 1000 * it.seconds);
    it.acquisition.emit("message", { kind: "request", id: 0, request: { kind: "enable", isOn: true } });
  };
  expect(it.isOn()).toEqual([false, false]);
  it.dsp.emit("message", READY);
  await settled();
  it.ask();
  expect(it.isOn()).toEqual([true, true]);
  return it;
}

test("the transmitter is off while the DSP thread is down", async () => {
  const it = await transmitting();
  it.dsp.emit("error", new Error("It broke."));
  it.ask();
  expect(it.isOn()).toEqual([false, false]);
  it.dsp.emit("message", READY);
  expect(it.mayTransmit()).toBe(true);
});

test("the transmitter is off once the scan has ended", async () => {
  const it = await transmitting();
  it.acquisition.emit("message", { kind: "halted", refusal: { code: "file", message: "It is gone." } });
  expect(it.isOn()).toEqual([false, false]);
});

test("the transmitter is off as a change of config begins, without waiting for the scan", async () => {
  const it = await transmitting();
  const changed = it.loop.reconfigure({}, config, async () => {});
  await settled();
  it.dsp.emit("message", READY);
  await settled();
  expect(it.isOn()).toEqual([false, false]);
  it.acquisition.emit("message", { kind: "halted" });
  await changed;
  expect(it.mayTransmit()).toBe(true);
});

test("the interlock is read every 50 ms, even if it makes no edge", async () => {
  const it = await transmitting();
  it.levels[INTERLOCK] = 0;
  vi.advanceTimersByTime(50);
  expect(it.isOn()).toEqual([false, false]);
});

test("the lines are closed at the end", async () => {
  const it = await transmitting();
  await it.stop();
  expect([...it.isOn(), it.openChips]).toEqual([false, false, 0]);
});
