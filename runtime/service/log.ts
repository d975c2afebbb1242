import { mkdirSync } from "node:fs";
import { appendFile, rename, stat } from "node:fs/promises";
import { join } from "node:path";
import { type Logger, pino } from "pino";
import { fileError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { backgroundOutput } from "./background-output.ts";

const FILE_BYTES = 1 << 20;
const PENDING_BYTES = 64 << 10;

/** Keeps the latest two megabytes of the log. A stalled or full disk costs lines, and delays nothing. */
function rotatingFile(folder: string): (line: string) => void {
  const path = join(folder, "virga.log");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("write", folder, error);
  }
  let pendingBytes = 0;
  let queue = Promise.resolve();
  return (line) => {
    if (pendingBytes > PENDING_BYTES) return;
    pendingBytes += line.length;
    queue = queue
      .then(async () => {
        await appendFile(path, line);
        if ((await stat(path)).size > FILE_BYTES) await rename(path, `${path}.1`);
      })
      .catch(() => {
        // The line is on standard error too.
      })
      .finally(() => {
        pendingBytes -= line.length;
      });
  };
}

/** JSON lines on standard error, or plain ones on a terminal, where they must first clear the status line. */
export function createLog(config: Config, stateFolder: string | undefined): Logger {
  const keep = stateFolder === undefined ? undefined : rotatingFile(stateFolder);
  const output = backgroundOutput(process.stderr);
  const write = (line: string) => {
    keep?.(line);
    if (!output.isTTY) return output.write(line);
    const { time, level, msg }: Record<string, string> = JSON.parse(line);
    output.write(`\r\x1b[K${time.slice(11, 19)} ${level} ${msg}\n`);
  };
  const formatters = { level: (level: string) => ({ level }) };
  return pino({ level: config.log.level, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
}
