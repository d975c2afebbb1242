import { generate, type Packet as MqttPacket, parser } from "mqtt-packet";
import type { WebSocket } from "ws";
import { MOST_REQUEST_BYTES } from "../messages/requests.ts";
import { matches, type Packet } from "./backlog.ts";

const SOCKET_BYTES = 256 << 10;
/** A radial that has waited this long is dropped, so a slow page skips rays and does not fall behind. */
const LONGEST_WAIT_MS = 3000;
/** A page with this much else unread has stopped, and is cut off. */
const MOST_WAITING_BYTES = 48 << 20;
const MOST_FILTERS = 32;
const MOST_PACKETS_PER_SECOND = 100;

interface ViewerHost {
  subscribed(viewer: Viewer, filter: string): void;
  request(topic: string, payload: Buffer): void;
}

/** One page's MQTT 3.1.1 session, over its WebSocket. Sending to it never waits. */
export class Viewer {
  readonly filters = new Set<string>();
  readonly #socket: WebSocket;
  readonly #host: ViewerHost;
  readonly #waiting: Record<"radials" | "others", { bytes: Buffer; sinceMs: number }[]> = { radials: [], others: [] };
  #waitingBytes = 0;
  #second = { startMs: 0, packets: 0 };

  constructor(socket: WebSocket, host: ViewerHost) {
    this.#socket = socket;
    this.#host = host;
    const reader = parser()
      .on("packet", (packet) => this.#hear(packet))
      .on("error", () => this.close());
    socket.on("error", () => this.close());
    socket.on("message", (data: Buffer) => {
      try {
        if (reader.parse(data) > 2 * MOST_REQUEST_BYTES) this.close();
      } catch {
        this.close();
      }
    });
  }

  close(): void {
    this.#socket.terminate();
  }

  offer(packet: Packet): void {
    if ([...this.filters].some((filter) => matches(filter, packet.topic))) this.send(packet);
  }

  send({ topic, bytes }: Pick<Packet, "topic" | "bytes">): void {
    this.#waiting[topic.endsWith("/radial") ? "radials" : "others"].push({ bytes, sinceMs: performance.now() });
    this.#waitingBytes += bytes.length;
    this.#pump();
    if (this.#waitingBytes > MOST_WAITING_BYTES) this.close();
  }

  #pump(): void {
    const { radials, others } = this.#waiting;
    const take = (queue: typeof radials) => {
      const [{ bytes }] = queue.splice(0, 1);
      this.#waitingBytes -= bytes.length;
      return bytes;
    };
    const isLate = () =>
      performance.now() - radials[0].sinceMs > LONGEST_WAIT_MS || this.#waitingBytes > MOST_WAITING_BYTES;
    while (radials.length > 0 && isLate()) take(radials);
    while (radials.length + others.length > 0 && this.#socket.bufferedAmount < SOCKET_BYTES)
      this.#socket.send(take(others.length > 0 ? others : radials), (error) => error || this.#pump());
  }

  #hear(packet: MqttPacket): void {
    if (performance.now() - this.#second.startMs > 1000) this.#second = { startMs: performance.now(), packets: 0 };
    const reply = (answer: MqttPacket) => this.send({ topic: "", bytes: generate(answer) });
    const { messageId } = packet;
    if (++this.#second.packets > MOST_PACKETS_PER_SECOND) {
      this.close();
    } else if (packet.cmd === "connect") {
      reply({ cmd: "connack", sessionPresent: false, returnCode: packet.protocolVersion === 4 ? 0 : 1 });
    } else if (packet.cmd === "pingreq") {
      reply({ cmd: "pingresp" });
    } else if (packet.cmd === "subscribe" && this.filters.size + packet.subscriptions.length <= MOST_FILTERS) {
      reply({ cmd: "suback", messageId, granted: packet.subscriptions.map(() => 0) });
      for (const { topic } of packet.subscriptions) {
        if (this.filters.has(topic)) continue;
        this.filters.add(topic);
        this.#host.subscribed(this, topic);
      }
    } else if (packet.cmd === "unsubscribe") {
      for (const filter of packet.unsubscriptions) this.filters.delete(filter);
      reply({ cmd: "unsuback", messageId, granted: [] });
    } else if (packet.cmd === "publish") {
      if (packet.qos === 1) reply({ cmd: "puback", messageId });
      this.#host.request(packet.topic, Buffer.from(packet.payload));
    } else {
      this.close();
    }
  }
}
