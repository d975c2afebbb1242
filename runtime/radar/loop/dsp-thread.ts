// The DSP thread. It waits for nothing but the next dwell.

import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { Chain } from "../../../dsp/chain.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { EchoMap } from "../../../dsp/screening/echo-map.ts";
import { goFirst } from "../../system/threads.ts";
import { trialDwells } from "../check/trial-dwells.ts";
import { Channel } from "../threads/channel.ts";
import { Ring } from "../threads/ring.ts";
import { countersIn, signalsIn } from "../threads/shared-numbers.ts";
import { DwellProcessor } from "./dwell-processor.ts";
import { caught, type ProbeWish } from "./probes.ts";
import type { DspData, FinishedRadial, FromDsp, ToDsp } from "./protocol.ts";
import { warmUp } from "./warm-up.ts";

const data: DspData = workerData;
const dwells = new Channel<ToDsp>(new Ring(data.dwellRing));
const radials = new Channel<FinishedRadial>(new Ring(data.radialRing));
const counters = countersIn(data.counters);
const signals = signalsIn(data.signals);
const tell = (message: FromDsp) => parentPort?.postMessage(message);

let chain: Chain | undefined;
let wish: ProbeWish | undefined;

function handOn(finished: FinishedRadial): void {
  if (!radials.send(finished)) counters.add("unsentRadials");
  const nextWish = () => parentPort && receiveMessageOnPort(parentPort);
  for (let next = nextWish(); next; next = nextWish()) wish = next.message;
  const probe = wish && chain && caught(wish, finished.radial, chain);
  if (!probe) return;
  wish = undefined;
  tell({ kind: "probe", probe });
}

function processorFor(config: Config): DwellProcessor {
  const { kernels, warning } = selectKernels(config.processing.kernels);
  chain = new Chain(config, kernels, chain);
  const processor = new DwellProcessor(config, chain, counters, clock.nowSeconds);
  for (const { dwell } of trialDwells(config)) processor.rehearse(dwell);
  warmUp(config, chain, clock.nowSeconds);
  if (receiverOf(config).isLive) chain.forget();
  // Only now, so that nothing is learnt from the trial dwells.
  chain.learnInto(new EchoMap(data.echoMap));
  chain.onNotice = (message) => tell({ kind: "notice", message });
  tell({ kind: "config", config, kernels: kernels.name, warning });
  return processor;
}

let processor = processorFor(data.config);
if (receiverOf(data.config).isLive) goFirst();
for (let item = dwells.peek(); item?.kind !== "end"; item = dwells.peek()) {
  if (!item) {
    dwells.ring.block(1000);
    continue;
  }
  if (item.kind === "config") {
    processor = processorFor(item.config);
  } else {
    signals.set("dspBusySinceMs", 1000 * clock.nowSeconds());
    for (const finished of processor.process(item)) handOn(finished);
    signals.set("dspBusySinceMs", 0);
  }
  dwells.ring.release();
}
tell({ kind: "end" });
