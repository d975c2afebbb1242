import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { background, ROOT, until } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";

export const dataFile = (name) => join(process.env.VIRGA_DATA ?? join(ROOT, "../shared/data"), name);

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function startMosquitto(port = undefined, access = "allow_anonymous true") {
  const chosen = port ?? (await freePort());
  // Started by root, Mosquitto would otherwise become a user who cannot read the test's files.
  const file = scratchFile("mosquitto.conf", `listener ${chosen} 127.0.0.1\nuser root\n${access}\n`);
  const broker = background("/usr/sbin/mosquitto", ["-c", file]);
  await until(() => broker.stderr.includes("running"));
  return Object.assign(broker, { port: chosen, url: `mqtt://127.0.0.1:${chosen}` });
}

/** Runs a program under Debian's Python, and parses the JSON that it prints. */
export const python = (program, ...args) =>
  JSON.parse(execFileSync("/usr/bin/python3", ["-c", program, ...args], { encoding: "utf8", maxBuffer: 1 << 28 }));
