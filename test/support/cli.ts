import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { connectAsync } from "mqtt";
import { onTestFinished, vi } from "vitest";
import { decodeMessage } from "../../runtime/messages/index.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = `${ROOT}dist/runtime/cli/main.js`;

export const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 });

/** `--set` flags from an object of dotted keys. */
export const sets = (values) =>
  Object.entries(values).flatMap(([key, value]) => [
    "--set",
    `${key}=${typeof value === "object" ? JSON.stringify(value) : value}`,
  ]);

export const virga = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: "utf8", timeout: 100_000 });

export const readRecords = (path, type = "radial") =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter((record) => record.type === type);

/** A process that is killed after the current test, with what it has printed so far. */
export function background(command, args, env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const running = { child, stdout: "", stderr: "", exit: once(child, "close").then(([code]) => code) };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      running[name] += chunk;
    });
  }
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await running.exit;
  });
  return running;
}

export async function startRadar(args, { main = MAIN, env = {} } = {}) {
  const radar = background(process.execPath, [main, "run", ...args], env);
  await until(() => radar.stdout.includes("Topics:") || radar.child.exitCode !== null);
  const url = /Broker: +(\S+)/.exec(radar.stdout)?.[1];
  if (!url) throw new Error(`The radar did not start: ${radar.stderr}`);
  return Object.assign(radar, { url, page: /Console: +(\S+)/.exec(radar.stdout)?.[1] });
}

/** Decoded messages by name, as they arrive. */
export async function subscribe(url) {
  const client = await connectAsync(url, { reconnectPeriod: 50 });
  onTestFinished(() => client.endAsync(true));
  const heard = { status: [], health: [], radial: [], event: [], product: [], config: [] };
  client.on("error", () => {});
  client.on("message", (topic, payload) => {
    const message = decodeMessage(topic, payload);
    if (message) heard[message.name].push(message.body);
  });
  await client.subscribeAsync("virga/#", { qos: 1 });
  return heard;
}
