import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { connectAsync } from "mqtt";
import { VirgaError } from "../../../config/error.ts";
import { rounded } from "../../messages/radial-record.ts";
import type { HealthMessage, Percentiles } from "../../messages/topics.ts";

const MAIN = fileURLToPath(new URL("../../cli/main.js", import.meta.url));
/** Memory settles while code is compiled and heaps find their size. */
const SETTLING_SHARE = 0.2;
/** A config that is tried out must not speak for its radar at the real broker. */
const ALONE = ["mqtt.url=null", "mqtt.embedded_port=0", "mqtt.protocol=3.1.1", "console.port=0", "log.level=warn"];

interface SoakResult {
  seconds: number;
  radials: number;
  radials_per_s: number;
  /** Of those that the radar made while the subscriber listened. */
  radials_not_received: number;
  deadline_misses: number;
  shed_radials: number;
  lost_dwells: number;
  latency_share: Percentiles | null;
  peak_rss_mb: number;
  /** Mean of the run's last fifth less that of its second. Null if the run is too short to tell. */
  rss_growth_mb: number | null;
}

function growthMb(reports: HealthMessage[]): number | null {
  const fifth = Math.floor(SETTLING_SHARE * reports.length);
  const mean = (part: HealthMessage[]) => part.reduce((sum, { rss_mb }) => sum + rss_mb, 0) / part.length;
  return fifth < 2 ? null : rounded(mean(reports.slice(-fifth)) - mean(reports.slice(fifth, 2 * fifth)), 1);
}

/** Runs `virga run` as a process of its own, with a subscriber, and reads its health. */
export async function soak(seconds: number, flags: string[]): Promise<SoakResult> {
  const radar = spawn(process.execPath, [MAIN, "run", ...flags, ...ALONE.flatMap((setting) => ["--set", setting])], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(radar, "exit");
  const failed = ended.then(() => Promise.reject(new VirgaError("usage", "The radar stopped before the time was up.")));
  const url = new Promise<string>((resolve) => {
    createInterface(radar.stdout).on("line", (line) => line.startsWith("Broker:") && resolve(line.slice(7).trim()));
  });
  const reports: HealthMessage[] = [];
  let received = 0;
  try {
    const client = await connectAsync(await Promise.race([url, failed]), { reconnectPeriod: 0 });
    client.on("error", () => {});
    client.on("message", (topic, payload) =>
      topic.endsWith("/health") ? reports.push(JSON.parse(String(payload))) : received++,
    );
    await client.subscribeAsync(["virga/+/health", "virga/+/radial"]);
    await Promise.race([sleep(1000 * seconds, undefined, { ref: false }), failed]);
  } finally {
    radar.kill();
    await ended;
  }
  const last = reports[reports.length - 1];
  return {
    seconds,
    radials: last.radials,
    radials_per_s: rounded(last.radials / seconds, 2),
    radials_not_received: last.radials - received,
    deadline_misses: last.deadline_misses,
    shed_radials: last.shed_radials,
    lost_dwells: last.lost_dwells + last.shed_dwells,
    latency_share: last.latency_share,
    peak_rss_mb: reports.reduce((most, { rss_mb }) => Math.max(most, rss_mb), 0),
    // The last report comes after the threads have gone.
    rss_growth_mb: growthMb(reports.slice(0, -1)),
  };
}
