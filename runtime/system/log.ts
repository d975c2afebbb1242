import { mkdirSync } from "node:fs";
import { appendFile, readFile, rename, stat } from "node:fs/promises";
import { join } from "node:path";
import { type Logger, pino } from "pino";
import { fileError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { backgroundOutput } from "./background-output.ts";

const FILE_BYTES = 1 << 20;
const PENDING_BYTES = 64 << 10;
const KEPT_LINES = 1000;

/** With `recent`, its last lines: from its file, which outlives a crash, or else from memory. */
export type Log = Logger & { recent(lines: number): Promise<string[]> };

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
export function createLog(config: Config, stateFolder: string | undefined): Log {
  const keep = stateFolder === undefined ? undefined : rotatingFile(stateFolder);
  const output = backgroundOutput(process.stderr);
  const kept: string[] = [];
  const write = (line: string) => {
    if (kept.push(line) > KEPT_LINES) kept.shift();
    keep?.(line);
    if (!output.isTTY) return output.write(line);
    const { time, level, msg }: Record<string, string> = JSON.parse(line);
    output.write(`\r\x1b[K${time.slice(11, 19)} ${level} ${msg}\n`);
  };
  const formatters = { level: (level: string) => ({ level }) };
  const recent = async (lines: number) => {
    const names = stateFolder === undefined ? [] : ["virga.log.1", "virga.log"];
    const texts = await Promise.all(
      names.map((name) => readFile(join(stateFolder ?? "", name), "utf8").catch(() => "")),
    );
    return (texts.join("") || kept.join("")).split("\n").filter(Boolean).slice(-lines);
  };
  const log = pino(
    { level: config.log.level, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters },
    { write },
  );
  return Object.assign(log, { recent });
}
