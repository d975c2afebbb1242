import mqtt from "mqtt";
import { useEffect, useState } from "preact/hooks";
import { causeOf } from "../../../config/error.ts";
import { type Asking, ask, type Signer } from "../../centre/client.ts";
import { Fleet } from "../../centre/fleet.ts";
import { decodePacked } from "../../messages/codec.ts";
import type { RequestName, Requests, Response } from "../../messages/requests.ts";
import { type ConfigMessage, MESSAGE_VERSION, topicOf } from "../../messages/topics.ts";
import { Watched } from "./watched.ts";

const ANSWER_MS = 75_000;
const WATCHED_TOPICS = ["radial", "health", "event", "product/+"];

/** The page's MQTT client, and all that it has heard. */
class Session {
  readonly fleet = new Fleet();
  watched: Watched | undefined;
  /** It lives in memory alone, and never leaves the page. */
  signer: Signer | undefined;
  hasConnected = false;
  readonly #client = mqtt.connect(new URL("mqtt", location.href).href.replace(/^http/, "ws"), {
    keepalive: 10,
    reconnectPeriod: 1000,
    timerVariant: "native",
  });

  constructor() {
    this.#client.on("message", (topic, payload) => this.#hear(topic, payload));
    this.#client.on("error", () => {});
    this.#client.on("connect", () => {
      this.hasConnected = true;
    });
    this.#client.subscribe(["status", "health", "config"].map((name) => `virga/+/${name}`));
  }

  get isConnected(): boolean {
    return this.#client.connected;
  }

  /** Only one radar's radials cross to the page. */
  watch(site: string | undefined): void {
    if (site === this.watched?.site) return;
    const topicsOf = (id: string) => WATCHED_TOPICS.map((name) => `${topicOf(id)}${name}`);
    if (this.watched) this.#client.unsubscribe(topicsOf(this.watched.site));
    this.watched = site === undefined ? undefined : new Watched(site);
    if (site !== undefined) this.#client.subscribe(topicsOf(site));
  }

  /** A failure to get an answer comes back as a refusal. */
  async ask<Name extends RequestName>(
    name: Name,
    body: Requests[Name],
    asking?: Asking<Name>,
  ): Promise<Response<Name>> {
    const site = this.watched?.site ?? "";
    const known = this.fleet.sites.get(site);
    try {
      if (!this.isConnected || !known?.config || known.status?.state !== "online")
        throw new Error("The radar cannot be reached, so nothing was sent.");
      const target = { site, signer: this.signer, timeoutMs: ANSWER_MS, latest: () => known.config as ConfigMessage };
      return await ask(this.#client, target, name, body, asking);
    } catch (error) {
      return { version: MESSAGE_VERSION, id: null, ok: false, final: true, message: causeOf(error) } as Response<Name>;
    }
  }

  #hear(topic: string, payload: Uint8Array): void {
    const { watched } = this;
    if (!topic.endsWith("/radial")) {
      const message = this.fleet.hear(topic, payload);
      if (message && message.site === watched?.site) watched.hear(message);
    } else if (watched && topic === topicOf(watched.site, "radial")) {
      try {
        watched.addRadial(decodePacked(payload));
      } catch {
        this.fleet.unreadable++;
      }
    }
  }
}

export const session = new Session();

/** Draws a component again at that pace, however fast the messages come. */
export function useTick(periodMs: number): void {
  const [, setCount] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setCount((count) => count + 1), periodMs);
    return () => clearInterval(timer);
  }, [periodMs]);
}
