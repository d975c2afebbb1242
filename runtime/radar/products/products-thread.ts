// The products thread: from radials to sweeps, wind and rain. Nothing waits for it.

import { join } from "node:path";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { causeOf } from "../../../config/error.ts";
import { modeOf } from "../../../config/modes/index.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { AccumulationState } from "../../../dsp/products/accumulation.ts";
import { giveWay } from "../../system/threads.ts";
import { buffersOf } from "../threads/hand-over.ts";
import { loadAccumulation, saveAccumulation } from "./accumulation-store.ts";
import { Products } from "./products.ts";
import type { FromProducts, ProductsData, ToProducts } from "./protocol.ts";

/** At most this much rain is lost to a power cut. More often would wear an SD card out. */
const SAVE_MS = 60_000;
const IDLE_MS = 5000;

giveWay();

const { config, stateFolder }: ProductsData = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromProducts, buffers?: ArrayBuffer[]) => port.postMessage(message, buffers);
const isLive = receiverOf(config).isLive;
const path = isLive && stateFolder !== undefined ? join(stateFolder, "accumulation.json") : undefined;

let stored: AccumulationState | undefined;
try {
  stored = path === undefined ? undefined : await loadAccumulation(path);
} catch (error) {
  tell({ kind: "notice", message: causeOf(error) });
}

let saving: Promise<void> | undefined;
let savedMs = performance.now();

function save(): Promise<void> | undefined {
  if (path === undefined || products.accumulation.rows.every((row) => row === null)) return undefined;
  savedMs = performance.now();
  saving ??= saveAccumulation(path, products.accumulation)
    .then(
      () => tell({ kind: "storage", failure: null }),
      (error) => tell({ kind: "storage", failure: causeOf(error) }),
    )
    .finally(() => {
      saving = undefined;
    });
  return saving;
}

const products: Products = new Products(
  config,
  {
    sweep(radials, inForce, profiles) {
      if (inForce.archive.formats.length === 0) return;
      const buffers = modeOf(inForce).gathers === "sweeps" ? buffersOf(radials) : [];
      tell({ kind: "sweep", radials, config: inForce, profiles }, buffers);
    },
    notice: (message) => tell({ kind: "notice", message }),
    beamFault: (failure) => tell({ kind: "beam", failure }),
    product(product) {
      tell({ kind: "product", name: product.type, payload: JSON.stringify(product) });
      // A period that has gone out must not be found again after a restart.
      if (product.type === "accumulation") savedMs = Number.NEGATIVE_INFINITY;
    },
  },
  stored,
);

// Periods end on time even while the radar is silent.
const timer = setInterval(() => {
  if (isLive) products.closePeriods(Date.now() / 1000 - IDLE_MS / 1000);
  if (performance.now() - savedMs >= SAVE_MS) void save();
}, IDLE_MS);

port.on("message", async (message: ToProducts) => {
  if (message.kind === "config") products.reconfigure(message.config);
  if (message.kind === "radial") products.add(message.radial);
  if (message.kind === "totals") tell({ kind: "totals", accumulation: products.totals(message.periodMinutes) });
  tell({ kind: "done" });
  if (message.kind !== "finish") return;
  clearInterval(timer);
  products.finish(!isLive);
  await saving;
  await save();
  port.close();
});
