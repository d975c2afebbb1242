#!/usr/bin/env node
import { causeOf, VirgaError } from "../../config/error.ts";
import { keepHeapsSmall } from "../system/threads.ts";

// Loading swells the heap. Only a radar lives long enough for that to be worth a slower start.
if (process.argv[2] === "run") keepHeapsSmall();
const { createProgram } = await import("./program.ts");
keepHeapsSmall();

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
