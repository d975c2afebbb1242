// The acquisition thread: from the receiver to the ring of dwells. It owns every SPI device.
import { on } from "node:events";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { VirgaError } from "../../config/error.ts";
import { systemClock as clock } from "../../drivers/clock.ts";
import type { Platform } from "../../drivers/platform.ts";
import { openSpi } from "../../drivers/spi/port.ts";
import type { Dwell } from "../../dsp/data/dwell.ts";
import { Acquisition } from "./acquisition.ts";
import { Channel } from "./channel.ts";
import type { LineAnswer, LineRequest, QueuedDwell, ThreadData, ToDsp, ToMain } from "./protocol.ts";
import { replayedDwells } from "./replay.ts";
import { Ring } from "./ring.ts";
import { countersIn, signalsIn } from "./shared-numbers.ts";

const ANSWER_MS = 1000;

const { settings, config, ...shared }: ThreadData = workerData;
const port = parentPort as MessagePort;
const dwells = new Channel<ToDsp>(new Ring(shared.dwellRing));
const recorder = shared.recorderRing && new Channel<ToDsp>(new Ring(shared.recorderRing));
const counters = countersIn(shared.counters);
const signals = signalsIn(shared.signals);
const tell = (message: ToMain) => port.postMessage(message);

let requests = 0;

async function ask(request: LineRequest): Promise<void> {
  const id = requests++;
  const answers = on(port, "message", { signal: AbortSignal.timeout(ANSWER_MS) }) as AsyncIterable<[LineAnswer]>;
  tell({ kind: "request", id, request });
  let failure: string | null = "The GPIO lines were not set in time.";
  try {
    for await (const [answer] of answers) {
      if (answer.id !== id) continue;
      failure = answer.failure;
      break;
    }
  } catch {
    // The time is up.
  }
  if (failure !== null) throw new VirgaError("device", failure);
}

/** Counts a dwell, and gives the recorder its copy. */
function queued(dwell: Dwell): QueuedDwell {
  counters.add("dwells");
  const item = {
    kind: "dwell",
    dwell,
    sequence: counters.get("dwells") - 1,
    arrivalSeconds: clock.nowSeconds(),
  } as const;
  if (recorder?.send(item) === false) counters.add("unrecordedDwells");
  return item;
}

/** A recording can wait for room. */
async function replay(): Promise<void> {
  const send = async (item: ToDsp) => {
    while (!dwells.send(item)) await clock.sleep(0.002);
  };
  for await (const item of replayedDwells(settings, config, clock)) {
    if (signals.get("stop")) return;
    if (item.kind === "notice") {
      counters.add("lostPulses", item.notice.lostPulses ?? 0);
      tell({ kind: "notice", message: item.notice.message });
    } else {
      if (item.kind === "config") recorder?.send(item);
      await send(item.kind === "config" ? item : queued(item.dwell));
    }
  }
  await send({ kind: "end" });
}

/** A radar cannot. */
function scan(): Promise<void> {
  const platform: Platform = {
    clock,
    openSpi,
    writeLines: (steps) => ask({ kind: "lines", steps }),
    dataReady: (timeoutSeconds) => signals.sleep("dataReady", timeoutSeconds),
    count: (fault) => counters.add(fault),
  };
  return new Acquisition(config, {
    platform,
    counters,
    signals,
    tell,
    enable: async (isOn) => (config.transmitter.enable_line === null ? undefined : ask({ kind: "enable", isOn })),
    dwell: (dwell) => dwells.send(queued(dwell)) || counters.add("lostDwells"),
  }).run();
}

// A wait on shared memory does not keep a thread alive.
const keepAlive = setInterval(() => {}, 60_000);
try {
  await (config.receiver.type === "replay" ? replay() : scan());
} catch (error) {
  if (!(error instanceof VirgaError)) throw error;
  tell({ kind: "refusal", code: error.code, message: error.message });
} finally {
  clearInterval(keepAlive);
}
