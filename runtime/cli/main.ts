#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { causeOf, VirgaError } from "../../config/error.ts";
import { createProgram } from "./program.ts";

// Little of what we allocate lives long. Left alone, V8 lets each thread gather 100 MB of it, which a small board lacks.
setFlagsFromString("--semi-space-growth-factor=1");
setFlagsFromString("--heap-growing-percent=30");

// A reader that goes away, as `head` does, must not stop the radar.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof VirgaError) console.error(`error: ${error.message}`);
  else if (process.env.VIRGA_DEBUG) console.error(error);
  else console.error(`error: ${causeOf(error)}\nThis is a fault in Virga. VIRGA_DEBUG=1 shows where it arose.`);
  process.exitCode = 1;
}
