import { connectAsync, type MqttClient } from "mqtt";
import { causeOf, VirgaError } from "../../config/error.ts";
import { readTextFile } from "../../config/loading/text.ts";
import { type Asking, ask, signerOf, type Target } from "../centre/client.ts";
import { Fleet } from "../centre/fleet.ts";
import type { RequestName, Requests, Response } from "../messages/requests.ts";
import { type ConfigMessage, SITE_ID } from "../messages/topics.ts";
import { type Login, optionsOf } from "../mqtt/connection.ts";
import { printable } from "./terminal.ts";

/** A broker sends its retained messages at once, so this is ample to hear of every radar. */
const SURVEY_MS = 700;

export interface BrokerOptions {
  broker: string;
  username?: string;
  passwordFile?: string;
  ca?: string;
  cert?: string;
  certKey?: string;
}

export interface RemoteOptions extends BrokerOptions {
  site?: string;
  key?: string;
  timeout: number;
  json?: boolean;
}

export function loginOf({ username, passwordFile, ca, cert, certKey }: BrokerOptions): Login {
  const password =
    passwordFile === undefined ? process.env.VIRGA_PASSWORD : readTextFile(passwordFile, 4096).replace(/\n$/, "");
  const tls = { ca_file: ca, cert_file: cert, key_file: certKey };
  return { username: username ?? null, password: username === undefined ? null : password, tls, protocol: "3.1.1" };
}

/** It throws if the first attempt fails, and after that it reconnects by itself. */
export async function connectBroker(flags: BrokerOptions): Promise<MqttClient> {
  const { broker } = flags;
  if (!/^(mqtts?|wss?):\/\/[^\s/@][^\s@]*$/.test(broker) || !URL.canParse(broker))
    throw new VirgaError(
      "usage",
      "--broker takes a URL with no login in it, such as mqtts://host:8883. Use --username and VIRGA_PASSWORD.",
    );
  const options = optionsOf(loginOf(flags));
  try {
    const client = await connectAsync(broker, options, false);
    client.options.reconnectOnConnackError = true;
    return client.on("error", () => {});
  } catch (error) {
    throw new VirgaError("network", `Cannot connect to ${broker}: ${causeOf(error)}. Check --broker and the login.`);
  }
}

/** One radar, reached through its broker. */
interface RemoteSession {
  site: string;
  isOnline: boolean;
  latest(): ConfigMessage;
  /** Throws unless the radar says yes. */
  demand<Name extends RequestName>(name: Name, body: Requests[Name]): Promise<Response<Name>>;
  ask<Name extends RequestName>(name: Name, body: Requests[Name], asking?: Asking<Name>): Promise<Response<Name>>;
}

async function findSite(fleet: Fleet, { site, broker, timeout }: RemoteOptions): Promise<string> {
  const startMs = performance.now();
  for (;;) {
    const waitedMs = performance.now() - startMs;
    const known = [...fleet.sites.values()].filter(({ config, status }) => config && status).map(({ id }) => id);
    if (site !== undefined ? known.includes(site) : known.length === 1 && waitedMs > SURVEY_MS) return site ?? known[0];
    if (site === undefined && known.length > 1)
      throw new VirgaError("usage", `Say which radar, with --site: ${known.sort().join(", ")}.`);
    if (waitedMs > 1000 * Math.min(timeout, 5))
      throw new VirgaError("network", `No radar ${site ? `named ${site} ` : ""}is known at ${broker}.`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

export async function withRadar(
  options: RemoteOptions,
  work: (session: RemoteSession) => Promise<void>,
): Promise<void> {
  if (options.site !== undefined && !SITE_ID.test(options.site))
    throw new VirgaError("usage", "--site takes a radar's site.id.");
  const signer = options.key === undefined ? undefined : await signerOf(readTextFile(options.key, 4096));
  const [client, fleet] = [await connectBroker(options), new Fleet()];
  try {
    client.on("message", (topic, payload) => fleet.hear(topic, payload));
    await client.subscribeAsync(
      ["config", "status"].map((name) => `virga/${options.site ?? "+"}/${name}`),
      { qos: 1 },
    );
    const site = await findSite(fleet, options);
    const known = fleet.site(site);
    const target: Target = {
      site,
      latest: () => known.config as ConfigMessage,
      signer,
      timeoutMs: 1000 * options.timeout,
    };
    const session: RemoteSession = {
      site,
      isOnline: known.status?.state === "online",
      latest: target.latest,
      ask(name, body, asking) {
        if (!session.isOnline) throw new VirgaError("network", `${site} is offline, so nothing was sent.`);
        return ask(client, target, name, body, asking);
      },
      async demand(name, body) {
        const response = await session.ask(name, body);
        if (!response.ok) throw new VirgaError("message", printable(response.message));
        return response;
      },
    };
    await work(session);
  } finally {
    client.end(true);
  }
}
