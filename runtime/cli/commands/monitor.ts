import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Fleet, type KnownSite, stateOf } from "../../centre/fleet.ts";
import { Relay } from "../../console/relay.ts";
import { startConsole } from "../../console/server.ts";
import { followBroker } from "../../console/upstreams.ts";
import { stopSignal } from "../interruption.ts";
import { type BrokerOptions, connectBroker } from "../remote-session.ts";
import { aligned, printable, printJson } from "../terminal.ts";

interface MonitorOptions extends BrokerOptions {
  once?: boolean;
  json?: boolean;
  web?: boolean;
  httpPort?: number;
  address: string;
  hostName?: string[];
}

const SURVEY_MS = 1000;
const HEAD = ["SITE", "STATE", "UP", "RADIALS", "LATE", "LOAD", "SPOOL", "°C", "MB", "REVISION", "ALARMS"];

const upOf = (seconds = 0): string =>
  seconds < 7200
    ? `${Math.floor(seconds / 60)} min`
    : seconds < 172_800
      ? `${Math.floor(seconds / 3600)} h`
      : `${Math.floor(seconds / 86_400)} d`;

function cellsOf(site: KnownSite, nowMs: number): string[] {
  const { id, health, config } = site;
  const state = stateOf(site, nowMs);
  const load = health?.load_share ? `${Math.round(100 * health.load_share.p99)}%` : "";
  const figures = health
    ? [
        upOf(health.uptime_s),
        health.radials,
        health.deadline_misses,
        load,
        health.spool?.messages,
        health.cpu_temperature_c?.toFixed(0),
        Math.round(health.rss_mb),
      ]
    : Array(7).fill("");
  const revision = `${config?.revision ?? ""}${config?.on_trial ? " (trial)" : ""}`;
  const cells = [
    id,
    state === "online" ? state : state.toUpperCase(),
    ...figures,
    revision,
    health?.alarms.map(({ name }) => name).join(" "),
  ];
  return cells.map((cell) => printable(String(cell ?? "")).slice(0, 64));
}

function tableOf(fleet: Fleet, nowMs: number): string[] {
  const sites = fleet.troubledFirst(nowMs);
  const lines = aligned([HEAD, ...sites.map((site) => cellsOf(site, nowMs))]);
  const alarms = sites.flatMap(
    ({ id, health }) => health?.alarms.map(({ name, message }) => printable(`${id} ${name}: ${message}`)) ?? [],
  );
  return [
    ...lines,
    ...(sites.length === 0 ? ["No radar is known at this broker."] : []),
    ...(alarms.length > 0 ? ["", ...alarms] : []),
  ];
}

async function serveConsole(options: MonitorOptions): Promise<void> {
  const { address, httpPort, hostName: hostNames = [] } = options;
  const [stop, client, relay] = [stopSignal(), await connectBroker(options), new Relay()];
  try {
    await followBroker(relay, client);
    const web = await startConsole(relay, {
      address,
      hostNames,
      port: httpPort ?? 8080,
      orAnyPort: httpPort === undefined,
    });
    console.log(`Console:    ${web.url}`);
    if (!stop.aborted) await once(stop, "abort");
    web.close();
  } finally {
    client.end(true);
  }
}

export async function monitor(options: MonitorOptions): Promise<void> {
  if (options.web || options.httpPort !== undefined) return serveConsole(options);
  const [stop, client, fleet] = [stopSignal(), await connectBroker(options), new Fleet()];
  const { isTTY } = process.stdout;
  try {
    client.on("message", (topic, payload) => fleet.hear(topic, payload));
    await client.subscribeAsync(["status", "health", "config"].map((name) => `virga/+/${name}`));
    for (
      let waitMs = SURVEY_MS;
      await sleep(waitMs, true, { signal: stop }).catch(() => false);
      waitMs = isTTY ? 1000 : 5000
    ) {
      const nowMs = performance.now();
      if (options.json)
        return printJson(
          [...fleet.sites.values()].map((site) => ({
            site: site.id,
            state: stateOf(site, nowMs),
            revision: site.config?.revision ?? null,
            health: site.health ?? null,
          })),
        );
      const lines = [
        ...(client.connected ? [] : ["THE BROKER IS DOWN. This is what was last heard.", ""]),
        ...tableOf(fleet, nowMs),
      ];
      if (options.once) return console.log(lines.join("\n"));
      const { rows, columns } = process.stdout;
      if (isTTY)
        process.stdout.write(
          `\x1b[H\x1b[J${lines
            .slice(0, (rows || 50) - 1)
            .map((line) => `${line.slice(0, columns || 200)}\n`)
            .join("")}`,
        );
      else console.log(`${lines.join("\n")}\n`);
    }
  } finally {
    client.end(true);
  }
}
