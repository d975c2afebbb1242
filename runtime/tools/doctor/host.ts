import { spawnSync } from "node:child_process";
import { accessSync, constants, existsSync, statfsSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, resolve } from "node:path";
import { causeOf } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { type Check, Warning } from "../../../drivers/check.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { tryBroker } from "../../mqtt/connection.ts";
import { LOOPBACK, listen } from "../../system/listen.ts";

/** A board with no clock battery starts earlier than any release of Virga. */
const EARLIEST_YEAR = 2026;
const LEAST_FREE_MB = 200;

function checkKernels(config: Config): string {
  const { kernels, warning } = selectKernels(config.processing.kernels);
  if (warning) throw new Warning(warning);
  return `The ${kernels.name} kernels run.`;
}

function checkClock(): string {
  const now = new Date();
  const mend = "Run `timedatectl set-ntp true`, or fit a GPS or a clock with a battery.";
  if (now.getUTCFullYear() < EARLIEST_YEAR) throw new Error(`It reads ${now.toISOString()}, which is past. ${mend}`);
  const { stdout } = spawnSync("timedatectl", ["show", "--property=NTPSynchronized", "--value"], {
    encoding: "utf8",
    timeout: 3000,
  });
  const answer = stdout?.trim();
  if (answer === "yes") return `It reads ${now.toISOString()}, and is synchronised.`;
  const state = answer === "no" ? "is not synchronised" : "timedatectl does not say whether it is synchronised";
  throw new Warning(`It reads ${now.toISOString()}, but ${state}. ${mend}`);
}

function checkDisk(folder: string): string {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(`${existing}/`, constants.W_OK);
  } catch (error) {
    throw new Error(
      `Cannot write in ${existing}: ${causeOf(error)}. Give it to this user, or choose another --state-dir.`,
    );
  }
  const { bavail, bsize } = statfsSync(existing);
  const found = `${existing} has ${Math.floor((bavail * bsize) / 1e6)} MB free.`;
  if (bavail * bsize >= 1e6 * LEAST_FREE_MB) return found;
  throw new Warning(`${found} Free at least ${LEAST_FREE_MB} MB, or choose another --state-dir.`);
}

async function checkBroker(config: Config): Promise<string> {
  const { url, embedded_port: port } = config.mqtt;
  if (url === null) {
    const server = createServer();
    await listen(server, LOOPBACK, port, "--mqtt-port").catch((error) => {
      throw new Warning(`${causeOf(error)} A running Virga may be what holds it.`);
    });
    server.close();
    return `Port ${port} is free for the embedded broker.`;
  }
  try {
    await tryBroker(config);
  } catch (error) {
    throw new Error(`Cannot connect to ${url}: ${causeOf(error)}. Check that it runs, and mqtt.url and the login.`);
  }
  return `${url} accepts the login.`;
}

export const hostChecks = (config: Config, stateFolder: string): Check[] => [
  ["kernels", () => checkKernels(config)],
  ["clock", checkClock],
  ["disk", () => checkDisk(stateFolder)],
  ["broker", () => checkBroker(config)],
];
