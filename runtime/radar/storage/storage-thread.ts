// The storage thread. The archive and the recorder take turns on it, and neither holds it while the disk syncs.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { systemClock } from "../../../drivers/clock.ts";
import { QuotaFolder } from "../../files/quota-folder.ts";
import { giveWay } from "../../system/threads.ts";
import type { Sweep } from "../products/protocol.ts";
import { release } from "../threads/hand-over.ts";
import type { Finish, FromHelper } from "../threads/helper-protocol.ts";
import { countersIn } from "../threads/shared-numbers.ts";
import { EXTENSIONS } from "./folders.ts";
import type { FromStorage, StorageData, StorageUser, ToStorage } from "./protocol.ts";
import { Recorder } from "./recorder.ts";

const data: StorageData = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromStorage | FromHelper) => port.postMessage(message);
const counters = countersIn(data.counters);
const folderOf = (user: StorageUser) =>
  new QuotaFolder(data.folders[user], data.config.site.id, EXTENSIONS[user], data.config[user].quota_mb);

const recorder = new Recorder(folderOf("recorder"), systemClock, {
  outcome: (failure) => tell({ kind: "outcome", user: "recorder", failure }),
  lose: (dwells) => counters.add("unrecordedDwells", dwells),
});
const archiveFolder = folderOf("archive");
let archiving = Promise.resolve();

async function write(sweep: Sweep): Promise<void> {
  try {
    // A radar that only records does without the HDF5 library.
    await (await import("./archive.ts")).archive(sweep, archiveFolder, (message) => tell({ kind: "warning", message }));
    tell({ kind: "outcome", user: "archive", failure: null });
  } catch (error) {
    counters.add("unarchivedSweeps");
    archiveFolder.forget();
    tell({ kind: "outcome", user: "archive", failure: archiveFolder.describe(error) });
  }
  release(sweep.radials);
}

function enqueue(sweep: Sweep): Promise<void> {
  archiving = archiving.then(() => write(sweep));
  return archiving;
}

// Sweeps can wait for a busy processor, and a ring of dwells cannot.
if (!data.recording) giveWay();
void recorder.switchTo(data.recording);
// The thread outlasts that recording, and must not keep its ring.
data.recording = undefined;

port.on("message", async (message: ToStorage | Finish) => {
  if (message.kind === "finish") {
    await Promise.all([recorder.switchTo(undefined), archiving]);
    port.close();
    return;
  }
  await (message.kind === "sweep" ? enqueue(message) : recorder.switchTo(message.recording));
  tell({ kind: "done" });
});
