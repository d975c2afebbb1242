import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { connect, type IClientOptions, type MqttClient } from "mqtt";
import type { Logger } from "pino";
import { causeOf } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { type EventMessage, type HealthMessage, MESSAGE_VERSION, type StatusMessage, topicOf } from "./messages.ts";

/** Radials that may wait for the broker: about ten seconds of the default preset. */
const QUEUE_BYTES = 4 << 20;
/** mqtt.js buffers without bound behind a stalled broker, so we stop handing it messages at this much. */
const SOCKET_BYTES = 128 << 10;
/** Events and products each have a queue of this size, so that neither can push the other out. */
const KEPT_BYTES = { events: 256 << 10, products: 16 << 20 };
const GOODBYE_MS = 2000;

const status = (state: StatusMessage["state"]) => JSON.stringify({ version: MESSAGE_VERSION, state });

export const loginOf = ({ mqtt }: Config): IClientOptions => ({
  username: mqtt.username,
  password: mqtt.password,
  protocolVersion: mqtt.protocol === "5" ? 5 : 4,
});

class KeptQueue {
  bytes = 0;
  readonly #messages: { topic: string; payload: string }[] = [];

  push(message: { topic: string; payload: string }): void {
    this.#messages.push(message);
    this.bytes += message.payload.length;
  }

  shift(): { topic: string; payload: string } | undefined {
    const message = this.#messages.shift();
    this.bytes -= message?.payload.length ?? 0;
    return message;
  }
}

/** The radar's connection to its broker. It reconnects without end, never makes a caller wait, and is bounded in memory. */
export class Link {
  /** Radials dropped, oldest first, because the broker did not take them in time. */
  unsentRadials = 0;
  /** The same of the messages that are kept through an outage. */
  readonly unsent = { events: 0, products: 0 };
  readonly #client: MqttClient;
  readonly #site: string;
  readonly #radials: Buffer[] = [];
  readonly #kept = { events: new KeptQueue(), products: new KeptQueue() };
  /** One of those at a time is with mqtt.js, which sends it again until the broker confirms it. */
  #isUnconfirmed = false;
  #queuedBytes = 0;
  #health: HealthMessage | undefined;
  #isClosing = false;

  constructor(url: string, config: Config, log: Logger) {
    this.#site = config.site.id;
    const will = { topic: topicOf(this.#site, "status"), payload: status("offline"), qos: 1, retain: true } as const;
    this.#client = connect(url, {
      ...loginOf(config),
      // A fixed id makes the broker end a stale session, and send its will, before this one says it is online.
      clientId: `virga-${this.#site}`,
      will,
      keepalive: 15,
      connectTimeout: 10_000,
      reconnectOnConnackError: true,
      queueQoSZero: false,
      writeCache: false,
      manualConnect: true,
    });

    let lastFault = "";
    const reportOnce = (fault: string) => {
      if (fault !== lastFault && !this.#isClosing) log.warn(`Broker ${url}: ${fault}. Trying again every second.`);
      lastFault = fault;
    };
    this.#client.on("error", (error) => reportOnce(causeOf(error)));
    this.#client.on("close", () => lastFault === "" && reportOnce("the connection closed"));
    this.#client.on("connect", () => {
      lastFault = "";
      log.info(`Connected to ${url}.`);
      this.#client.publish(will.topic, status("online"), { qos: 1, retain: true });
      this.#client.stream.on("drain", () => this.#flush());
      this.#flush();
    });
  }

  open(): void {
    this.#client.connect();
  }

  get isConnected(): boolean {
    return this.#client.connected;
  }

  sendRadial(payload: Buffer): void {
    this.#radials.push(payload);
    this.#queuedBytes += payload.length;
    while (this.#queuedBytes > QUEUE_BYTES && this.#radials.length > 1) {
      this.#takeRadial();
      this.unsentRadials++;
    }
    this.#flush();
  }

  sendEvent(event: EventMessage): void {
    this.#keep("events", topicOf(this.#site, "event"), JSON.stringify(event));
  }

  sendProduct(name: string, payload: string): void {
    this.#keep("products", `${topicOf(this.#site, "product")}/${name}`, payload);
  }

  /** Only the latest report waits for the broker. */
  sendHealth(health: HealthMessage): void {
    this.#health = health;
    this.#flush();
  }

  /** Sends what it can within two seconds, then says that the radar is offline. */
  async close(): Promise<void> {
    this.#isClosing = true;
    const patience = new AbortController();
    const goodbye = async () => {
      if (!this.isConnected) await once(this.#client as unknown as NodeJS.EventEmitter, "connect", patience);
      while (this.#radials.length > 0 || this.#isUnconfirmed || this.#health) await sleep(10, undefined, patience);
      await this.#client.publishAsync(topicOf(this.#site, "status"), status("offline"), { qos: 1, retain: true });
      await this.#client.endAsync();
    };
    await Promise.race([goodbye(), sleep(GOODBYE_MS, undefined, patience)]).catch(() => {
      // The broker sends our will instead.
    });
    patience.abort();
    this.unsentRadials += this.#radials.splice(0).length;
    this.#client.end(true);
    this.#client.stream.destroy();
  }

  #keep(kind: keyof typeof KEPT_BYTES, topic: string, payload: string): void {
    const queue = this.#kept[kind];
    queue.push({ topic, payload });
    while (queue.bytes > KEPT_BYTES[kind] && queue.shift()) this.unsent[kind]++;
    this.#flush();
  }

  #takeRadial(): Buffer {
    const [payload] = this.#radials.splice(0, 1);
    this.#queuedBytes -= payload.length;
    return payload;
  }

  #flush(): void {
    const hasRoom = () => this.isConnected && this.#client.stream.writableLength < SOCKET_BYTES;
    const kind = this.#kept.events.bytes > 0 ? "events" : "products";
    const kept = !this.#isUnconfirmed && this.isConnected && this.#kept[kind].shift();
    if (kept) {
      this.#isUnconfirmed = true;
      this.#client.publish(kept.topic, kept.payload, { qos: 1 }, (error) => {
        if (error) this.unsent[kind]++;
        this.#isUnconfirmed = false;
        this.#flush();
      });
    }
    if (this.#health && hasRoom()) {
      this.#client.publish(topicOf(this.#site, "health"), JSON.stringify(this.#health), { retain: true });
      this.#health = undefined;
    }
    while (this.#radials.length > 0 && hasRoom())
      this.#client.publish(topicOf(this.#site, "radial"), this.#takeRadial());
  }
}
