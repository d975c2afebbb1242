// The recorder thread: from its own ring of dwells to the disk.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { QuotaFolder } from "../../files/quota-folder.ts";
import { BackOff } from "../../system/back-off.ts";
import type { ToDsp } from "../loop/protocol.ts";
import { Channel } from "../threads/channel.ts";
import type { FromHelper } from "../threads/helper-protocol.ts";
import { Ring } from "../threads/ring.ts";
import { countersIn } from "../threads/shared-numbers.ts";
import type { RecorderData } from "./protocol.ts";
import { Recorder } from "./recorder.ts";

const data: RecorderData = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromHelper) => port.postMessage(message);
const dwells = new Channel<ToDsp>(new Ring(data.ring));
const counters = countersIn(data.counters);
const folder = new QuotaFolder(data.folder, data.config.site.id, ["iwrf"], data.config.recorder.quota_mb);
const recorder = new Recorder(data.config, folder);
const backOff = new BackOff();

function attempt(work: () => unknown, dwellsAtStake = 0): void {
  try {
    if (work() === true) tell({ kind: "storage", failure: null });
  } catch (error) {
    counters.add("unrecordedDwells", dwellsAtStake + recorder.abandon());
    backOff.fail(clock.nowSeconds());
    tell({ kind: "storage", failure: folder.describe(error) });
  }
}

// The only message is the one that ends it.
for (let item = dwells.peek(); item || !receiveMessageOnPort(port); item = dwells.peek()) {
  if (!item) {
    dwells.ring.block(100);
    continue;
  }
  const taken = item;
  if (taken.kind === "config") attempt(() => recorder.reconfigure(taken.config));
  else if (taken.kind === "dwell" && backOff.isDue(clock.nowSeconds())) attempt(() => recorder.add(taken.dwell), 1);
  else if (taken.kind === "dwell") counters.add("unrecordedDwells");
  dwells.ring.release();
}
attempt(() => recorder.close());
