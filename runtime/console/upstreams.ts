import type { MqttClient } from "mqtt";
import { isLook, MOST_REQUEST_BYTES } from "../messages/requests.ts";
import { MESSAGE_VERSION, SITE_ID, topicOf } from "../messages/topics.ts";
import type { RequestDispatcher } from "../radar/requests/dispatcher.ts";
import type { Link } from "../radar/uplink/link.ts";
import type { Relay } from "./relay.ts";

const FLEET_TOPICS = ["status", "health", "config", "event", "product/wind_profile", "product/accumulation"];
const WATCHED_TOPICS = ["radial", "product/rain", "product/apparent_wind", "response/+"];
/** A radar's radials cross from the broker while a page looks at it, and for up to this long after. */
const LINGER_MS = 300_000;

/** Straight from the radar, so that its console works while its broker does not. Call it before `RequestDispatcher` announces the config. */
export function tapRadar(relay: Relay, site: string, link: Link): (dispatcher: RequestDispatcher) => void {
  link.tap = (topic, payload) => relay.publish(`${topicOf(site)}${topic}`, payload);
  link.tap("status", JSON.stringify({ version: MESSAGE_VERSION, state: "online" }));
  return (dispatcher) => {
    relay.upstream = {
      isUp: () => true,
      request(to, name, payload) {
        if (to === site)
          void dispatcher.take(name, payload, "console", async (reply) =>
            link.tap(`response/${name}`, JSON.stringify(reply)),
          );
      },
    };
  };
}

/** The broker may be a radar's embedded one, which obeys unsigned requests. A page must not borrow that trust. */
function isSigned(payload: Buffer): boolean {
  try {
    return payload.length <= MOST_REQUEST_BYTES && typeof JSON.parse(payload.toString()).signed === "string";
  } catch {
    return false;
  }
}

export async function followBroker(relay: Relay, client: MqttClient): Promise<void> {
  const watched = new Set<string>();
  const topicsOf = (site: string) => WATCHED_TOPICS.map((name) => `${topicOf(site)}${name}`);
  const siteOf = (filter: string) => filter.split("/")[1] ?? "";
  const answerUnsigned = (site: string, name: string) => {
    const reply = { version: MESSAGE_VERSION, id: null, ok: false, final: true, code: "untrusted" };
    relay.publish(`${topicOf(site, "response")}/${name}`, JSON.stringify({ ...reply, message: "It is not signed." }));
  };
  relay.upstream = {
    isUp: () => client.connected,
    want(filter) {
      const site = siteOf(filter);
      if (!SITE_ID.test(site) || watched.has(site)) return;
      watched.add(site);
      client.subscribe(topicsOf(site));
    },
    request(site, name, payload) {
      if (!isLook(name) && !isSigned(payload)) answerUnsigned(site, name);
      else if (client.connected) client.publish(`${topicOf(site, "request")}/${name}`, payload, { qos: 1 });
    },
  };
  setInterval(() => {
    const wanted = new Set(relay.filters.map(siteOf));
    for (const site of watched) if (!wanted.has(site) && watched.delete(site)) client.unsubscribe(topicsOf(site));
  }, LINGER_MS).unref();
  client.on("message", (topic, payload) => relay.publish(topic, payload)).on("close", () => relay.hangUp());
  await client.subscribeAsync(FLEET_TOPICS.map((name) => `virga/+/${name}`));
}
