// The DSP thread. It waits for nothing but the next dwell.
import { parentPort, workerData } from "node:worker_threads";
import type { Config } from "../../config/schema/index.ts";
import { systemClock as clock } from "../../drivers/clock.ts";
import { Chain } from "../../dsp/chain.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { trialDwells } from "../check/trial-dwells.ts";
import { Channel } from "./channel.ts";
import { DwellProcessor } from "./dwell-processor.ts";
import type { DspData, FinishedRadial, FromDsp, ToDsp } from "./protocol.ts";
import { Ring } from "./ring.ts";
import { countersIn, signalsIn } from "./shared-numbers.ts";

const data: DspData = workerData;
const dwells = new Channel<ToDsp>(new Ring(data.dwellRing));
const radials = new Channel<FinishedRadial>(new Ring(data.radialRing));
const counters = countersIn(data.counters);
const signals = signalsIn(data.signals);
const tell = (message: FromDsp) => parentPort?.postMessage(message);

let chain: Chain | undefined;

function processorFor(config: Config): DwellProcessor {
  const { kernels, warning } = selectKernels(config.processing.kernels);
  chain = new Chain(config, kernels, chain);
  const processor = new DwellProcessor(config, chain, counters, clock.nowSeconds);
  for (const { dwell } of trialDwells(config)) processor.rehearse(dwell);
  if (config.receiver.type !== "replay") chain.forget();
  chain.onNotice = (message) => tell({ kind: "notice", message });
  tell({ kind: "config", config, kernels: kernels.name, warning });
  return processor;
}

let processor = processorFor(data.config);
for (let item = dwells.peek(); item?.kind !== "end"; item = dwells.peek()) {
  if (!item) {
    dwells.ring.block(1000);
    continue;
  }
  if (item.kind === "config") {
    processor = processorFor(item.config);
  } else {
    signals.set("dspBusySinceMs", 1000 * clock.nowSeconds());
    for (const finished of processor.process(item)) if (!radials.send(finished)) counters.add("unsentRadials");
    signals.set("dspBusySinceMs", 0);
  }
  dwells.ring.release();
}
tell({ kind: "end" });
