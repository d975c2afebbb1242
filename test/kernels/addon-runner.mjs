// Runs kernel calls through a build of the addon, in a process of their own: a sanitizer must be loaded before Node.
// Usage: node addon-runner.mjs ADDON BACK_END < calls > results, both in V8's serialisation.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { deserialize, serialize } from "node:v8";

const [addon, backEnd] = process.argv.slice(2);
const kernels = createRequire(import.meta.url)(addon).backEnds.find(({ name }) => name === backEnd);

/** A copy that ends where its allocation ends, so that AddressSanitizer sees the first byte of an overrun. */
function alone(values, lead) {
  if (!ArrayBuffer.isView(values)) return values;
  const copy = new values.constructor(new ArrayBuffer(values.byteLength + lead * values.BYTES_PER_ELEMENT)).subarray(
    lead,
  );
  copy.set(values);
  return copy;
}

const results = deserialize(readFileSync(0)).map(({ name, args }, at) => {
  // Every other call has its arrays one element out of alignment.
  const own = args.map((values) => alone(values, at % 2));
  try {
    kernels[name](...own);
    return own;
  } catch (error) {
    return error.message;
  }
});
process.stdout.write(serialize(results));
