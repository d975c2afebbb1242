/** What a page that has just opened is given of each topic: so many messages, in so many bytes, for so long. */
const KEPT: Record<string, [count: number, bytes: number, seconds: number]> = {
  radial: [800, 16 << 20, 600],
  health: [120, 1 << 20, Number.POSITIVE_INFINITY],
  event: [50, 1 << 18, Number.POSITIVE_INFINITY],
  wind_profile: [300, 2 << 20, 86_400],
};
const LATEST = [1, 16 << 20, Number.POSITIVE_INFINITY];
const [MOST_BYTES, MOST_TOPICS] = [128 << 20, 50_000];

export interface Packet {
  topic: string;
  /** A whole PUBLISH, which every socket shares. */
  bytes: Buffer;
  heardMs: number;
}

const limitsOf = (topic: string) => {
  const name = topic.slice(topic.lastIndexOf("/") + 1);
  return Object.hasOwn(KEPT, name) ? KEPT[name] : LATEST;
};

export function matches(filter: string, topic: string): boolean {
  const [wanted, levels] = [filter.split("/"), topic.split("/")];
  const isOpen = wanted.at(-1) === "#";
  if (isOpen) wanted.pop();
  const isAsLong = isOpen ? levels.length >= wanted.length : levels.length === wanted.length;
  return isAsLong && wanted.every((level, at) => level === "+" || level === levels[at]);
}

/** The recent messages of each topic. When it is full, the topic that has been silent longest goes. */
export class Backlog {
  readonly #topics = new Map<string, { packets: Packet[]; bytes: number }>();
  #bytes = 0;

  add(packet: Packet): void {
    const kept = this.#topics.get(packet.topic) ?? { packets: [], bytes: 0 };
    const [count, bytes] = limitsOf(packet.topic);
    this.forget(packet.topic);
    kept.packets.push(packet);
    kept.bytes += packet.bytes.length;
    while (kept.packets.length > count || kept.bytes > bytes) kept.bytes -= kept.packets.shift()?.bytes.length ?? 0;
    this.#topics.set(packet.topic, kept);
    this.#bytes += kept.bytes;
    for (const topic of this.#topics.keys()) {
      if (this.#bytes <= MOST_BYTES && this.#topics.size <= MOST_TOPICS) break;
      this.forget(topic);
    }
  }

  forget(topic: string): void {
    this.#bytes -= this.#topics.get(topic)?.bytes ?? 0;
    this.#topics.delete(topic);
  }

  /** A filter that names no site gets only the latest of each topic. */
  matching(filter: string, nowMs: number): Packet[] {
    const isFleet = /^(virga\/)?[+#]/.test(filter);
    return [...this.#topics]
      .filter(([topic]) => matches(filter, topic))
      .flatMap(([topic, { packets }]) =>
        packets.slice(isFleet ? -1 : 0).filter(({ heardMs }) => nowMs - heardMs < 1000 * limitsOf(topic)[2]),
      );
  }
}
