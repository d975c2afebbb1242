// The commands, run in this process: a process of their own would spend most of its time on loading.
import { join } from "node:path";
import { format } from "node:util";
import { expect, vi } from "vitest";
import { VirgaError } from "../../config/error.ts";
import { createProgram } from "../../runtime/cli/program.ts";
import { readRecords } from "./cli.ts";
import { scratchFolder } from "./scratch.ts";

/** What `virga` would print and exit with. It is for commands that end by themselves, one at a time. */
export async function virgaInProcess(...args) {
  const result = { status: 0, stdout: "", stderr: "" };
  const print = (stream, text) => Boolean(Object.assign(result, { [stream]: result[stream] + text }));
  const spies = [
    vi.spyOn(console, "log").mockImplementation((...parts) => print("stdout", `${format(...parts)}\n`)),
    vi.spyOn(console, "error").mockImplementation((...parts) => print("stderr", `${format(...parts)}\n`)),
    vi.spyOn(process.stdout, "write").mockImplementation((text) => print("stdout", text)),
    // Signals are the test runner's to handle.
    vi.spyOn(process, "once").mockReturnThis(),
  ];
  try {
    await createProgram().parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof VirgaError)) throw error;
    print("stderr", `error: ${error.message}\n`);
    result.status = 1;
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return result;
}

async function written(name, ...args) {
  const out = join(scratchFolder(), name);
  const { status, stderr } = await virgaInProcess(...args, "--out", out);
  expect(status, stderr).toBe(0);
  return out;
}

/** The path of a simulated recording. */
export const recordingOf = (...args) => written("simulated.iwrf", "simulate", ...args);

/** Processes a recording, and returns a way to its records of each type. */
export async function recordsOf(file, ...args) {
  const out = await written("out.jsonl", "process", file, ...args);
  return (type) => readRecords(out, type);
}

export const radialsOf = async (file, ...args) => (await recordsOf(file, ...args))("radial");
