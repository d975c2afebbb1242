import { connect, type MqttClient } from "mqtt";
import type { Logger } from "pino";
import { causeOf } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { MOST_REQUEST_BYTES } from "../../messages/requests.ts";
import { MESSAGE_VERSION, type StatusMessage, topicOf } from "../../messages/topics.ts";
import { optionsOf } from "../../mqtt/connection.ts";

const [SHORTEST_RETRY_MS, LONGEST_RETRY_MS] = [500, 10_000];

const status = (state: StatusMessage["state"]) => JSON.stringify({ version: MESSAGE_VERSION, state });

/** Doubles with each failure. The jitter keeps a fleet from coming back all at once. */
export const retryMs = (failures: number, random = Math.random()): number =>
  Math.min(SHORTEST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS) * (0.5 + random / 2);

interface SessionListener {
  connect(): void;
  close(): void;
  drain(): void;
  request(name: string, payload: Buffer): void;
}

/** A radar's client of one broker, which reconnects without end, says that it is online, and hears requests. */
export function openSession(url: string, { mqtt, site }: Config, log: Logger, listener: SessionListener): MqttClient {
  const will = { topic: topicOf(site.id, "status"), payload: status("offline"), qos: 1, retain: true } as const;
  const requests = `${topicOf(site.id, "request")}/`;
  const client = connect(url, {
    ...optionsOf(mqtt),
    // A fixed id makes the broker end a stale session, and send its will, before this one says it is online.
    clientId: `virga-${site.id}`,
    will,
    keepalive: 15,
    reconnectPeriod: retryMs(0),
    reconnectOnConnackError: true,
    resubscribe: false,
    queueQoSZero: false,
    properties: { maximumPacketSize: 2 * MOST_REQUEST_BYTES },
  });
  let [failures, lastFault] = [0, ""];
  const reportOnce = (fault: string) => {
    if (fault !== lastFault && !client.disconnecting) log.warn(`Broker ${url}: ${fault}. Trying again.`);
    lastFault = fault;
  };
  return client
    .on("error", (error) => reportOnce(causeOf(error)))
    .on("close", () => {
      if (lastFault === "") reportOnce("the connection closed");
      listener.close();
    })
    .on("reconnect", () => {
      client.options.reconnectPeriod = retryMs(++failures);
      try {
        // A renewed certificate is taken up without a restart.
        Object.assign(client.options, optionsOf(mqtt));
      } catch (error) {
        reportOnce(causeOf(error));
      }
    })
    .on("connect", () => {
      [failures, lastFault] = [0, ""];
      client.options.reconnectPeriod = retryMs(0);
      log.info(`Connected to ${url}.`);
      client.subscribe(`${requests}+`, { qos: 1, ...(mqtt.protocol === "5" && { rap: true }) });
      client.stream.on("drain", listener.drain);
      listener.connect();
      client.publish(will.topic, status("online"), { qos: 1, retain: true });
    })
    .on("message", (topic, payload, { retain }) => {
      if (!retain && payload.length > 0) listener.request(topic.slice(requests.length, requests.length + 40), payload);
    });
}

/** Says that the radar is offline, and leaves. */
export async function leave(client: MqttClient, site: string, isForGood: boolean): Promise<void> {
  await client.publishAsync(topicOf(site, "status"), isForGood ? "" : status("offline"), { qos: 1, retain: true });
  await client.endAsync();
}
