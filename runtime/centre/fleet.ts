// What is known of each radar on a broker. The console shares this, so it needs nothing of Node.
import { decodeMessage, type Message } from "../messages/codec.ts";
import { type ConfigMessage, type HealthMessage, SITE_ID, type StatusMessage } from "../messages/topics.ts";

const MOST_SITES = 5000;
/** Four reports of health. */
const STALE_MS = 20_000;

export interface KnownSite {
  id: string;
  status?: StatusMessage;
  health?: HealthMessage;
  config?: ConfigMessage;
  /** When its health last came, by our own clock, which the radar's may not match. */
  heardMs?: number;
}

type SiteState = "online" | "standby" | "stale" | "offline" | "unknown";

export function stateOf({ status, health, heardMs = Number.NaN }: KnownSite, nowMs: number): SiteState {
  if (status?.state !== "online") return status?.state ?? "unknown";
  if (nowMs - heardMs > STALE_MS) return "stale";
  return health?.standby ? "standby" : "online";
}

export class Fleet {
  readonly sites = new Map<string, KnownSite>();
  /** Messages that were not Virga's. */
  unreadable = 0;

  /** So that they stay on a small screen. */
  troubledFirst(nowMs: number): KnownSite[] {
    const isWell = (site: KnownSite) => Number(stateOf(site, nowMs) === "online" && !site.health?.alarms.length);
    return [...this.sites.values()].sort((a, b) => isWell(a) - isWell(b) || a.id.localeCompare(b.id));
  }

  site(id: string): KnownSite {
    const known = this.sites.get(id) ?? { id };
    if (this.sites.size < MOST_SITES) this.sites.set(id, known);
    return known;
  }

  /** Takes note of a message, and returns it. It does not throw. */
  hear(topic: string, payload: Uint8Array, nowMs = performance.now()): Message | undefined {
    try {
      // Clearing its retained status retires a radar.
      if (payload.length === 0 && topic.endsWith("/status")) this.sites.delete(topic.split("/")[1]);
      const message = decodeMessage(topic, payload);
      if (!message || !SITE_ID.test(message.site)) return undefined;
      const site = this.site(message.site);
      if (message.name === "status") Object.assign(site, { status: message.body, heardMs: nowMs });
      if (message.name === "config") site.config = message.body;
      if (message.name === "health") Object.assign(site, { health: message.body, heardMs: nowMs });
      return message;
    } catch {
      this.unreadable++;
      return undefined;
    }
  }
}
