// The acquisition thread: from the receiver to the ring of dwells. It owns every SPI device, and scans one config after another.

import { on } from "node:events";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { VirgaError } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import type { Platform } from "../../../drivers/platform.ts";
import { driverOf } from "../../../drivers/receiver/index.ts";
import type { Acquired } from "../../../drivers/receiver/source.ts";
import { openSpi } from "../../../drivers/spi/port.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { goFirst } from "../../system/threads.ts";
import { Channel } from "../threads/channel.ts";
import { Ring } from "../threads/ring.ts";
import { countersIn, signalsIn } from "../threads/shared-numbers.ts";
import type { LineRequest } from "../transmitter/transmitter.ts";
import { Acquisition } from "./acquisition.ts";
import type { AcquisitionData, FromAcquisition, QueuedDwell, Scan, ToAcquisition, ToDsp } from "./protocol.ts";

const ANSWER_MS = 1000;

const shared: AcquisitionData = workerData;
const port = parentPort as MessagePort;
const counters = countersIn(shared.counters);
const signals = signalsIn(shared.signals);
const tell = (message: FromAcquisition) => port.postMessage(message);

let requests = 0;
let recorder: Channel<ToDsp> | undefined;
/** A recording's own config, for a recorder that starts after it. */
let recorded: ToDsp | undefined;
/** Volumes and sweeps count on from one config to the next. */
let next = { volume: 0, sweep: 0 };

async function ask(request: LineRequest): Promise<void> {
  const id = requests++;
  const answers = on(port, "message", { signal: AbortSignal.timeout(ANSWER_MS) }) as AsyncIterable<[ToAcquisition]>;
  tell({ kind: "request", id, request });
  let failure: string | null = "The GPIO lines were not set in time.";
  try {
    for await (const [answer] of answers) {
      if (answer.kind !== "answer" || answer.id !== id) continue;
      failure = answer.failure;
      break;
    }
  } catch {
    // The time is up.
  }
  if (failure !== null) throw new VirgaError("device", failure);
}

/** Counts a dwell, and gives the recorder its copy. */
function queued(made: Dwell, first: typeof next): QueuedDwell {
  const scan = { ...made.scan, volume: first.volume + made.scan.volume, sweep: first.sweep + made.scan.sweep };
  next = { volume: scan.volume + 1, sweep: scan.sweep + 1 };
  counters.add("dwells");
  const item = {
    kind: "dwell",
    dwell: { ...made, scan },
    sequence: counters.get("dwells") - 1,
    arrivalSeconds: clock.nowSeconds(),
  } as const;
  if (recorder?.send(item) === false) counters.add("unrecordedDwells");
  return item;
}

/** A recording can wait: for room, and while the radar is in standby. */
async function replay(items: AsyncIterable<Acquired>, dwells: Channel<ToDsp>, first: typeof next): Promise<void> {
  const send = async (item: ToDsp) => {
    while (!signals.get("stop") && !(signals.get("permittedUntilMs") > 0 && dwells.send(item)))
      await clock.sleep(0.002);
  };
  for await (const item of items) {
    if (signals.get("stop")) return;
    if (item.kind === "notice") {
      counters.add("lostPulses", item.notice.lostPulses ?? 0);
      tell({ kind: "notice", message: item.notice.message });
    } else if (item.kind === "config") {
      recorded = item;
      recorder?.send(item);
      await send(item);
    } else {
      await send(queued(item.dwell, first));
    }
  }
  await send({ kind: "end" });
}

/** A radar cannot. */
function transmit({ config }: Scan, dwells: Channel<ToDsp>, first: typeof next): Promise<void> {
  // A real receiver cannot wait for the DSP thread. The simulator can, and would crowd it.
  const receiver = receiverOf(config);
  if (receiver.isLive && receiver.drivesTransmitter) goFirst();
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
    dwell: (dwell) => dwells.send(queued(dwell, first)) || counters.add("lostDwells"),
  }).run();
}

port.on("message", async (message: ToAcquisition) => {
  if (message.kind === "recorder") {
    recorder = message.ring && new Channel<ToDsp>(new Ring(message.ring));
    if (recorded) recorder?.send(recorded);
  }
  if (message.kind !== "scan") return;
  try {
    const driver = driverOf(message.config);
    const dwells = new Channel<ToDsp>(new Ring(message.dwellRing));
    if ("play" in driver) await replay(driver.play(message.config, message.settings, clock), dwells, next);
    else await transmit(message, dwells, next);
    tell({ kind: "halted" });
  } catch (error) {
    if (!(error instanceof VirgaError)) throw error;
    tell({ kind: "halted", refusal: { code: error.code, message: error.message } });
  }
});
