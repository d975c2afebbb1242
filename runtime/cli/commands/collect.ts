import { createHash } from "node:crypto";
import { once } from "node:events";
import { accessSync, constants } from "node:fs";
import { fileError } from "../../../config/error.ts";
import { makeFolderSync } from "../../../config/replace-file.ts";
import { Fleet } from "../../centre/fleet.ts";
import { FleetArchive } from "../../centre/fleet-archive.ts";
import { topicOf } from "../../messages/topics.ts";
import { stopSignal } from "../interruption.ts";
import { type BrokerOptions, connectBroker } from "../remote-session.ts";
import { counted, printable } from "../terminal.ts";

interface CollectOptions extends BrokerOptions {
  out: string;
  site?: string[];
  shard?: number[];
  quotaMb: number;
}

/** From 1. It depends on the name alone, so collectors need not know of each other. */
export const shardOf = (site: string, count: number): number =>
  1 + (createHash("sha256").update(site).digest().readUInt32BE() % count);

export async function collect(options: CollectOptions): Promise<void> {
  const { out, site: wanted, shard: [index, count] = [1, 1] } = options;
  try {
    makeFolderSync(out);
    accessSync(out, constants.W_OK);
  } catch (error) {
    throw fileError("write", out, error);
  }
  const archive = new FleetArchive(out, options.quotaMb, (outcome) => {
    if ("failure" in outcome) console.error(printable(`warning: ${outcome.site}: ${outcome.failure}`));
    else if ("warning" in outcome) console.error(printable(`warning: ${outcome.site}: ${outcome.warning}`));
    else console.log(`${outcome.path}: ${counted(outcome.rays, "ray")}, ${outcome.missing} missing`);
  });
  const [stop, client, fleet] = [stopSignal(), await connectBroker(options), new Fleet()];
  const taken = new Set<string>();
  client.on("message", (topic, payload) => {
    const message = fleet.hear(topic, payload);
    if (!message) return;
    const { site } = message;
    if (message.name === "radial") archive.add(site, message.body, fleet.site(site).config);
    if (message.name === "status" && message.body.state === "offline") archive.end(site);
    // Only its own radars' radials cross to each shard.
    if (taken.has(site) || !(wanted?.includes(site) ?? true) || shardOf(site, count) !== index) return;
    taken.add(site);
    client.subscribe([topicOf(site, "config"), topicOf(site, "radial")]);
  });
  await client.subscribeAsync("virga/+/status");
  console.error(`Collecting from ${options.broker} into ${out}. Ctrl-C stops it.`);
  const timer = setInterval(() => archive.endIdle(), 5000);
  if (!stop.aborted) await once(stop, "abort");
  clearInterval(timer);
  client.end(true);
  await archive.finish();
}
