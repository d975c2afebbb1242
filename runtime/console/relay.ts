import { generate } from "mqtt-packet";
import type { WebSocket } from "ws";
import { Backlog } from "./backlog.ts";
import { Viewer } from "./viewer.ts";

const MOST_VIEWERS = 32;

/** Where the relay's messages come from: one radar in this process, or a fleet's broker. */
interface Upstream {
  isUp(): boolean;
  /** A page has asked for this filter. */
  want?(filter: string): void;
  request(site: string, name: string, payload: Buffer): void;
}

/** Stands for a broker before the pages. It gives a new one the recent past, and takes nothing from them but requests. */
export class Relay {
  upstream: Upstream | undefined;
  readonly #backlog = new Backlog();
  readonly #viewers = new Set<Viewer>();

  get isOpen(): boolean {
    return this.#viewers.size < MOST_VIEWERS && this.upstream?.isUp() === true;
  }

  get filters(): string[] {
    return [...this.#viewers].flatMap(({ filters }) => [...filters]);
  }

  publish(topic: string, payload: string | Buffer): void {
    const bytes = generate({ cmd: "publish", topic, payload, qos: 0, dup: false, retain: false });
    const packet = { topic, bytes, heardMs: performance.now() };
    if (payload.length === 0) this.#backlog.forget(topic);
    else if (topic.split("/")[2] !== "response") this.#backlog.add(packet);
    for (const viewer of this.#viewers) viewer.offer(packet);
  }

  accept(socket: WebSocket): void {
    const viewer = new Viewer(socket, {
      subscribed: (subscriber, filter) => {
        this.upstream?.want?.(filter);
        for (const packet of this.#backlog.matching(filter, performance.now())) subscriber.send(packet);
      },
      request: (topic, payload) => {
        const [, site, name] = /^virga\/([\w.-]{1,64})\/request\/(\w{1,40})$/.exec(topic) ?? [];
        if (site) this.upstream?.request(site, name, payload);
      },
    });
    this.#viewers.add(viewer);
    socket.once("close", () => this.#viewers.delete(viewer));
  }

  /** The pages then say that they are cut off, and try again. */
  hangUp(): void {
    for (const viewer of this.#viewers) viewer.close();
  }
}
