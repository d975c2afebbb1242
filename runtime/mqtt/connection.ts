import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync, type IClientOptions } from "mqtt";
import { causeOf, fileError, VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { MESSAGE_VERSION, topicOf } from "../messages/topics.ts";

export type Login = Pick<Config["mqtt"], "username" | "password" | "tls" | "protocol">;

const CONNECT_MS = 10_000;
const ECHO_MS = 4000;
const [PROOF_TRIES, PROOF_PAUSE_MS] = [3, 500];

function contentOf(path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw fileError("read", path ?? "", error);
  }
}

export const optionsOf = ({ username, password, tls, protocol }: Login): IClientOptions => ({
  username: username ?? undefined,
  password: password ?? undefined,
  ca: contentOf(tls.ca_file),
  cert: contentOf(tls.cert_file),
  key: contentOf(tls.key_file),
  protocolVersion: protocol === "5" ? 5 : 4,
  connectTimeout: CONNECT_MS,
  writeCache: false,
});

/** The keys under `mqtt` that say where the radar reports, and as whom. */
export const BROKER_KEYS = ["url", "username", "password", "protocol"] as const;

export const isSameBroker = ({ mqtt: a }: Config, { mqtt: b }: Config): boolean =>
  BROKER_KEYS.every((key) => (a[key] ?? null) === (b[key] ?? null));

/**
 * Throws unless the broker takes the login, and carries a message under this site's topics and back. Brokers grant
 * subscriptions that their access rules then starve, so nothing less proves it. Its own client id leaves a running radar alone.
 */
export async function tryBroker({ mqtt, site }: Config): Promise<void> {
  if (mqtt.url === null) return;
  const client = await connectAsync(mqtt.url, { ...optionsOf(mqtt), reconnectPeriod: 0 }, false);
  const echo = `${topicOf(site.id)}echo`;
  try {
    await new Promise<void>((resolve, reject) => {
      const refuse = () => reject(new Error(`it does not let this login write and read ${echo}`));
      setTimeout(refuse, ECHO_MS).unref();
      client.on("error", () => {}).on("close", refuse);
      client.on("message", (topic) => topic === echo && resolve());
      client
        .subscribeAsync([`${topicOf(site.id, "request")}/+`, echo])
        .then(() => client.publishAsync(echo, JSON.stringify({ version: MESSAGE_VERSION })))
        .catch(refuse);
    });
  } finally {
    client.end(true);
  }
}

/** As `tryBroker`, but one lost packet on a poor link does not condemn it. */
export async function proveBroker(config: Config): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await tryBroker(config);
    } catch (error) {
      if (attempt === PROOF_TRIES)
        throw new VirgaError("network", `The broker at ${config.mqtt.url} was not reached: ${causeOf(error)}.`);
      await sleep(PROOF_PAUSE_MS);
    }
  }
}
