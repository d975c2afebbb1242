import { once } from "node:events";
import { get } from "node:http";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { Relay } from "../../../runtime/console/relay.ts";
import { startConsole } from "../../../runtime/console/server.ts";
import { Viewer } from "../../../runtime/console/viewer.ts";
import { until } from "../../support/cli.ts";
import { fixTimingsAt } from "../../support/stopwatch.ts";

const socketOf = (page) => `${page.replace("http", "ws")}mqtt`;

async function serve() {
  const relay = Object.assign(new Relay(), { upstream: { isUp: () => true, request() {} } });
  const options = { address: "127.0.0.1", port: 0, orAnyPort: false, hostNames: ["Roof.example"] };
  const { url, close } = await startConsole(relay, { ...options, health: () => ({}) });
  onTestFinished(close);
  return { relay, url };
}

test.each([
  [{}, 200, true],
  [{ host: "roof.example:80", origin: "http://roof.example:80" }, 200, true],
  [{ host: "[::1]:8080" }, 200, true],
  [{ host: "other.example", origin: "http://other.example" }, 403, false],
  [{ host: "localhost.other.example" }, 403, false],
  [{ origin: "http://other.example" }, 200, false],
  [{ origin: "http://127.0.0.1:1" }, 200, false],
  [{ origin: "null" }, 200, false],
])("with the headers %j a page gets %i, and its socket opens: %s", async (headers, status, opens) => {
  const { url } = await serve();
  const [response] = await once(get(`${url}health`, { headers }), "response");
  expect(response.resume().statusCode).toBe(status);
  const opened = once(new WebSocket(socketOf(url), { headers }), "open");
  expect(await opened.then(Boolean, () => false)).toBe(opens);
});

test("a page that opens late gets the recent radials of its radar alone, in order", async () => {
  fixTimingsAt(0);
  const { relay, url } = await serve();
  for (let ray = 0; ray < 1000; ray++) for (const site of "ab") relay.publish(`virga/${site}/radial`, `${site}${ray}`);
  const client = await connectAsync(socketOf(url), { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  const heard = [];
  await client.on("message", (_, payload) => heard.push(String(payload))).subscribeAsync("virga/a/radial");
  relay.publish("virga/a/radial", "a1000");
  await until(() => heard.at(-1) === "a1000");
  expect(heard).toEqual(Array.from({ length: 801 }, (_, at) => `a${200 + at}`));
});

test("a stalled page skips old radials and keeps its alarms, and one that stays stalled is cut off", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const sent = [];
  const socket = { bufferedAmount: 1 << 20, on() {}, send: (bytes) => sent.push(String(bytes)), terminate: vi.fn() };
  const viewer = new Viewer(socket, {});
  viewer.send({ topic: "virga/a/event", bytes: Buffer.from("alarm") });
  for (let second = 0; second < 10; second++, vi.advanceTimersByTime(1001))
    viewer.send({ topic: "virga/a/radial", bytes: Buffer.from(`${second}`) });
  socket.bufferedAmount = 0;
  viewer.send({ topic: "virga/a/radial", bytes: Buffer.from("10") });
  expect(sent).toEqual(["alarm", "8", "9", "10"]);

  socket.bufferedAmount = 1 << 20;
  const bytes = Buffer.alloc(1 << 20);
  for (let count = 0; count < 100; count++) viewer.send({ topic: "virga/a/radial", bytes });
  expect(socket.terminate).not.toHaveBeenCalled();
  for (let count = 0; count < 50; count++) viewer.send({ topic: "virga/a/product/rain", bytes });
  expect(socket.terminate).toHaveBeenCalled();
});
