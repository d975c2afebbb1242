// The DSP thread. It waits for nothing but the next dwell.
import { parentPort, workerData } from "node:worker_threads";
import type { Config } from "../../config/schema/index.ts";
import { systemClock } from "../../drivers/clock.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { Channel } from "./channel.ts";
import { Counters } from "./counters.ts";
import { DwellProcessor } from "./dwell-processor.ts";
import type { FinishedRadial, ThreadData, ToDsp, ToMain } from "./protocol.ts";
import { Ring } from "./ring.ts";

const data: ThreadData = workerData;
const dwells = new Channel<ToDsp>(new Ring(data.dwellRing));
const radials = new Channel<FinishedRadial>(new Ring(data.radialRing));
const counters = new Counters(data.counters);
const tell = (message: ToMain) => parentPort?.postMessage(message);

function processorFor(config: Config): DwellProcessor {
  const { kernels, warning } = selectKernels(config.processing.kernels);
  const processor = new DwellProcessor(config, kernels, counters, systemClock.nowSeconds);
  tell({ kind: "config", config, kernels: kernels.name, warning });
  return processor;
}

let processor = processorFor(data.config);
for (let item = dwells.peek(); item?.kind !== "end"; item = dwells.peek()) {
  if (!item) {
    dwells.ring.block(1000);
    continue;
  }
  if (item.kind === "config") processor = processorFor(item.config);
  else if (!radials.send(processor.process(item))) counters.add("unsentRadials");
  dwells.ring.release();
}
tell({ kind: "end" });
