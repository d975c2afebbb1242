// The archive thread: one file for each sweep and format.

import { on } from "node:events";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { CfRadialWriter } from "../../../drivers/recordings/cfradial/writer.ts";
import { fitsOdim, OdimWriter } from "../../../drivers/recordings/odim/writer.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import { QuotaFolder } from "../../files/quota-folder.ts";
import { giveWay } from "../../system/threads.ts";
import { VERSION } from "../../system/version.ts";
import type { Sweep } from "../products/protocol.ts";
import type { Finish, FromHelper } from "../threads/helper-protocol.ts";
import { countersIn } from "../threads/shared-numbers.ts";
import type { StorageData } from "./protocol.ts";

const FORMATS = {
  cfradial: { extension: "nc", Writer: CfRadialWriter },
  odim: { extension: "h5", Writer: OdimWriter },
};

giveWay();

const { config, folder: path, counters: shared }: StorageData = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromHelper) => port.postMessage(message);
const counters = countersIn(shared);
const folder = new QuotaFolder(path, config.site.id, ["nc", "h5"], config.archive.quota_mb);

async function archive({ radials, config: inForce, profiles }: Sweep): Promise<void> {
  const [{ scan, timeUnixSeconds }] = radials;
  folder.quotaMb = inForce.archive.quota_mb;
  // ODIM has no place for a beam at rest, and CfRadial has.
  const formats = new Set(inForce.archive.formats.map((format) => (fitsOdim(scan.mode) ? format : "cfradial")));
  for (const { extension, Writer } of [...formats].map((format) => FORMATS[format])) {
    const file = folder.claim(timeUnixSeconds, `_${scan.mode}`, extension, 0);
    const writer: RadialWriter = new Writer(file, `Virga ${VERSION}`);
    try {
      for (const radial of radials) writer.add(radial, inForce);
      for (const profile of profiles) writer.addProduct?.(profile);
      await writer.commit();
    } finally {
      writer.discard();
    }
    folder.enter(file);
  }
}

for await (const [message] of on(port, "message") as AsyncIterable<[Sweep | Finish]>) {
  if (message.kind === "finish") break;
  try {
    await archive(message);
    tell({ kind: "storage", failure: null });
  } catch (error) {
    counters.add("unarchivedSweeps");
    tell({ kind: "storage", failure: folder.describe(error) });
  }
  tell({ kind: "done" });
}
