// The acquisition thread: from the receiver to the ring of dwells.
import { parentPort, workerData } from "node:worker_threads";
import { VirgaError } from "../../config/error.ts";
import { systemClock as clock } from "../../drivers/clock.ts";
import { Channel } from "./channel.ts";
import { Counters } from "./counters.ts";
import type { ThreadData, ToDsp, ToMain } from "./protocol.ts";
import { Ring } from "./ring.ts";
import { replayedDwells, simulatedDwells } from "./sources.ts";

const { settings, config, ...shared }: ThreadData = workerData;
const dwells = new Channel<ToDsp>(new Ring(shared.dwellRing));
const counters = new Counters(shared.counters);
const tell = (message: ToMain) => parentPort?.postMessage(message);

async function sendWhenRoom(item: ToDsp): Promise<void> {
  while (!dwells.send(item)) await clock.sleep(0.002);
}

const isReplay = config.receiver.type === "replay";
try {
  for await (const item of isReplay ? replayedDwells(settings, config, clock) : simulatedDwells(config, clock)) {
    if (item.kind === "config") {
      await sendWhenRoom(item);
    } else if (item.kind === "notice") {
      counters.add("lostPulses", item.notice.lostPulses ?? 0);
      tell({ kind: "notice", message: item.notice.message });
    } else {
      const queued = { ...item, sequence: counters.get("dwells"), arrivalSeconds: clock.nowSeconds() };
      counters.add("dwells");
      // A recording can wait for room. A radar cannot.
      if (isReplay) await sendWhenRoom(queued);
      else if (!dwells.send(queued)) counters.add("lostDwells");
    }
  }
  await sendWhenRoom({ kind: "end" });
} catch (error) {
  if (!(error instanceof VirgaError)) throw error;
  tell({ kind: "refusal", code: error.code, message: error.message });
}
