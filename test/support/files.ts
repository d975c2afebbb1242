import { join } from "node:path";
import { expect } from "vitest";
import { readRecords, virga } from "./cli.ts";
import { scratchFolder } from "./scratch.ts";

/** The radials of a `.jsonl`, or the path of any other output. */
export function processed(file, extension, ...args) {
  const out = join(scratchFolder(), `out.${extension}`);
  const { status, stderr } = virga("process", file, "--out", out, ...args);
  expect(status, stderr).toBe(0);
  return extension === "jsonl" ? readRecords(out) : out;
}

/** The path of a simulated recording. */
export function simulated(...args) {
  const out = join(scratchFolder(), "simulated.iwrf");
  const { status, stderr } = virga("simulate", "--out", out, ...args);
  expect(status, stderr).toBe(0);
  return out;
}
