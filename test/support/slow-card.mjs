// Loaded into every thread of a radar with --import. Each sync of I/Q then takes $SLOW_CARD_MS, and the storage thread
// says on standard error what it does.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { workerData } from "node:worker_threads";

const say = (text) => fs.writeSync(2, `${text}\n`);
const { fsync, fsyncSync } = fs;
const { instantiate } = WebAssembly;

function delayMs(descriptor) {
  if (!fs.readlinkSync(`/proc/self/fd/${descriptor}`).includes(".iwrf")) return 0;
  say("slow sync");
  return Number(process.env.SLOW_CARD_MS);
}

fs.fsync = (descriptor, done) => setTimeout(fsync, delayMs(descriptor), descriptor, done);
fs.fsyncSync = (descriptor) => {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs(descriptor));
  fsyncSync(descriptor);
};
syncBuiltinESMExports();

// HDF5 is the only WebAssembly of a megabyte or more.
WebAssembly.instantiate = (bytes, ...rest) => {
  if (bytes.byteLength > 1e6) say("loads h5wasm");
  return instantiate(bytes, ...rest);
};
if (workerData?.folders) say("storage thread starts");
