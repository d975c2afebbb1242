import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ErrorWithReasonCode, type MqttClient } from "mqtt";
import type { Logger } from "pino";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import type { Reply } from "../../messages/requests.ts";
import { type EventMessage, type Messages, topicOf } from "../../messages/topics.ts";
import { isSameBroker } from "../../mqtt/connection.ts";
import { RateLimit } from "./rate-limit.ts";
import { leave, openSession } from "./session.ts";
import { Spool } from "./spool.ts";

/** Radials that may wait for the broker: this much, or this long under a cap. */
const [QUEUE_BYTES, QUEUE_SECONDS] = [4 << 20, 5];
/** mqtt.js buffers without bound behind a stalled broker, so we stop handing it messages at this much. */
const SOCKET_BYTES = 128 << 10;
const NO_CAP = 1e12;
/** Events have their own share of the spool, so that products cannot push them out. */
const EVENT_SHARE = 0.05;
/** A broker may hang up on a message that it finds too large. After this many times, the message is given up. */
const MOST_HANG_UPS = 10;
const SAVE_MS = 500;
const GOODBYE_MS = 2000;

/** The radar's connection to its broker. It never makes a caller wait, and is bounded in memory. */
export class Link {
  /** Radials dropped, oldest first, because the broker did not take them in time. */
  unsentRadials = 0;
  sentBytes = 0;
  connections = 0;
  readonly spools: Record<"events" | "products", Spool>;
  onRequest: (name: string, payload: Buffer, route: "embedded" | "broker") => void = () => {};
  /** Hears each message as it is made, whether or not the broker takes it. */
  tap: (topic: string, payload: string | Buffer) => void = () => {};
  readonly #embeddedUrl: string | undefined;
  readonly #log: Logger;
  readonly #radials: Buffer[] = [];
  readonly #retained = new Map<"config" | "health", { payload: string; isDue: boolean }>();
  readonly #cap = new RateLimit(NO_CAP, 1, clock.nowSeconds);
  readonly #run = randomBytes(6).toString("hex");
  #config: Config;
  #client: MqttClient | undefined;
  /** One spooled message at a time is with the broker. */
  #isUnconfirmed = false;
  #isClosed = false;
  #hangUps = 0;
  #products = 0;
  #queuedBytes = 0;
  #capTimer: NodeJS.Timeout | undefined;
  #saveTimer: NodeJS.Timeout | undefined;

  constructor(config: Config, embeddedUrl: string | undefined, stateFolder: string | undefined, log: Logger) {
    const spool = (name: string) => new Spool(stateFolder && join(stateFolder, "spool", name), 0);
    this.#config = config;
    this.#embeddedUrl = embeddedUrl;
    this.#log = log;
    this.spools = { events: spool("events"), products: spool("products") };
    this.limit(config);
  }

  get isConnected(): boolean {
    return this.#client?.connected ?? false;
  }

  get hasEmbedded(): boolean {
    return this.#embeddedUrl !== undefined;
  }

  open(): void {
    const { url } = this.#config.mqtt;
    const client = openSession(url ?? this.#embeddedUrl ?? "", this.#config, this.#log, {
      connect: () => {
        this.connections++;
        for (const message of this.#retained.values()) message.isDue = true;
        this.#flush();
      },
      // We send again what matters, in our own order.
      close: () => {
        for (const id of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(id));
      },
      drain: () => this.#flush(),
      request: (name, payload) =>
        client === this.#client && this.onRequest(name, payload, url === null ? "embedded" : "broker"),
    });
    this.#client = client;
  }

  /** Takes up a config's cap and spool. */
  limit({ mqtt }: Config): void {
    this.#cap.perSecond = mqtt.max_bytes_per_s ?? NO_CAP;
    this.spools.events.mostBytes = 1e6 * mqtt.spool_mb * EVENT_SHARE;
    this.spools.products.mostBytes = 1e6 * mqtt.spool_mb * (1 - EVENT_SHARE);
  }

  /** Moves to a config's broker, if that is another. What waits goes with it. */
  reconfigure(config: Config): void {
    if (isSameBroker(config, this.#config)) return;
    this.#config = config;
    void this.#leave().then(() => !this.#isClosed && !this.#client && this.open());
  }

  sendRadial(payload: Buffer): void {
    this.tap("radial", payload);
    this.#radials.push(payload);
    this.#queuedBytes += payload.length;
    while (this.#queuedBytes > Math.min(QUEUE_BYTES, QUEUE_SECONDS * this.#cap.perSecond) && this.#radials.length > 1) {
      this.#takeRadial();
      this.unsentRadials++;
    }
    this.#flush();
  }

  sendEvent(event: EventMessage): void {
    this.#keep(this.spools.events, "event", JSON.stringify(event));
  }

  /** `json` is an object, which gains an `id`. */
  sendProduct(name: string, json: string): void {
    this.#keep(this.spools.products, `product/${name}`, `{"id":"${this.#run}-${this.#products++}",${json.slice(1)}`);
  }

  /** Only the latest waits for the broker, and it is sent again on each connection. */
  retain<Name extends "config" | "health">(name: Name, message: Messages[Name]): void {
    const payload = JSON.stringify(message);
    this.tap(name, payload);
    this.#retained.set(name, { payload, isDue: true });
    this.#flush();
  }

  /** Resolves once the broker has it, or has not taken it in time. It passes the cap, and is not kept through an outage. */
  async respond(name: string, reply: Reply): Promise<void> {
    if (!this.#client?.connected || this.#client.stream.writableLength > 16 * SOCKET_BYTES) return;
    const sent = this.#publish(`response/${name}`, JSON.stringify(reply), { qos: 1 });
    await Promise.race([sent.catch(() => {}), sleep(GOODBYE_MS, undefined, { ref: false })]);
  }

  /** Waits for the cap, so that a long download keeps to it too. */
  async room(): Promise<void> {
    await sleep(1000 * Math.min(this.#cap.waitSeconds, QUEUE_SECONDS));
  }

  /** Sends what it can within two seconds, and spools the rest. `isForGood` has the broker forget the radar. */
  async close({ isForGood = false } = {}): Promise<void> {
    this.#isClosed = true;
    const isWaiting = () =>
      this.#radials.length + this.spools.events.length + this.spools.products.length > 0 ||
      [...this.#retained.values()].some(({ isDue }) => isDue);
    for (const endMs = performance.now() + GOODBYE_MS; isWaiting() && performance.now() < endMs; ) await sleep(10);
    await this.#leave(isForGood);
    clearTimeout(this.#capTimer);
    clearTimeout(this.#saveTimer);
    this.unsentRadials += this.#radials.splice(0).length;
    await Promise.all(Object.values(this.spools).map((spool) => spool.save()));
  }

  async #leave(isForGood = false): Promise<void> {
    const client = this.#client;
    if (!client) return;
    this.#client = undefined;
    const patience = sleep(GOODBYE_MS / 2, undefined, { ref: false });
    // Failing that, the broker sends our will.
    if (client.connected)
      await Promise.race([leave(client, this.#config.site.id, isForGood), patience]).catch(() => {});
    client.end(true);
    client.stream.destroy();
  }

  #keep(spool: Spool, topic: string, payload: string): void {
    this.tap(topic, payload);
    spool.push({ topic, payload });
    this.#flush();
    this.#saveTimer ??= setTimeout(
      () => {
        this.#saveTimer = undefined;
        for (const each of Object.values(this.spools)) void each.save();
      },
      this.isConnected ? SAVE_MS : 0,
    );
  }

  #takeRadial(): Buffer {
    const [payload] = this.#radials.splice(0, 1);
    this.#queuedBytes -= payload.length;
    return payload;
  }

  async #publish(topic: string, payload: string | Buffer, options: { qos?: 1; retain?: boolean } = {}): Promise<void> {
    if (!this.#client?.connected) throw new Error("There is no connection.");
    const whole = `${topicOf(this.#config.site.id)}${topic}`;
    const bytes = Buffer.byteLength(payload) + whole.length + 7;
    this.sentBytes += bytes;
    this.#cap.spend(bytes);
    // Waiting for a radial to leave would add a listener to the socket for each.
    if (options.qos) await this.#client.publishAsync(whole, payload, options);
    else this.#client.publish(whole, payload, options);
  }

  /** In order of need: the radar's state and its events, then products, then radials. */
  #flush(): void {
    const hasRoom = () => this.#client?.connected === true && this.#client.stream.writableLength < SOCKET_BYTES;
    for (const [name, message] of this.#retained) {
      if (!message.isDue || !(name === "config" ? this.isConnected : hasRoom())) continue;
      message.isDue = false;
      void this.#publish(name, message.payload, { retain: true });
    }
    const { events, products } = this.spools;
    const spool = events.length > 0 ? events : this.#cap.waitSeconds === 0 ? products : undefined;
    if (spool?.length && this.isConnected && !this.#isUnconfirmed) void this.#sendOldest(spool);
    const isCapped = this.#cap.perSecond < NO_CAP;
    while (this.#radials.length > 0 && hasRoom() && this.#cap.waitSeconds === 0 && !(isCapped && products.length > 0))
      void this.#publish("radial", this.#takeRadial());
    const { waitSeconds } = this.#cap;
    if (waitSeconds === 0 || !this.#client) return;
    clearTimeout(this.#capTimer);
    this.#capTimer = setTimeout(() => this.#flush(), 1000 * waitSeconds + 1);
  }

  async #sendOldest(spool: Spool): Promise<void> {
    this.#isUnconfirmed = true;
    const message = await spool.peek();
    try {
      if (message && this.isConnected) {
        await this.#publish(message.topic, message.payload, { qos: 1 });
        message.done();
        this.#hangUps = 0;
      }
    } catch (error) {
      const isTooLarge = (message?.payload.length ?? 0) > SOCKET_BYTES && ++this.#hangUps >= MOST_HANG_UPS;
      if (isTooLarge) {
        message?.done();
        spool.dropped++;
        this.#hangUps = 0;
      } else if (error instanceof ErrorWithReasonCode) {
        // The broker's access rules may yet be mended.
        await sleep(5000, undefined, { ref: false });
      }
    }
    await new Promise(setImmediate);
    this.#isUnconfirmed = false;
    this.#flush();
  }
}
