import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { isIP } from "node:net";
import { WebSocketServer } from "ws";
import { causeOf } from "../../config/error.ts";
import { MOST_REQUEST_BYTES } from "../messages/requests.ts";
import type { HealthMessage } from "../messages/topics.ts";
import { LOOPBACK, listen } from "../system/listen.ts";
import type { Relay } from "./relay.ts";
import { loadSiteFiles, type SiteFile } from "./site-files.ts";

const MOST_CONNECTIONS = 128;
const HEADERS = {
  "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-cache",
};

interface ConsoleOptions {
  address: string;
  port: number;
  /** A free port stands in for one that is taken. */
  orAnyPort: boolean;
  hostNames: readonly string[];
  health?(): HealthMessage;
}

/** Any web page can point a name of its own at this machine, but it cannot do that with an address. */
function isKnownHost({ headers: { host = "" } }: IncomingMessage, hostNames: readonly string[]): boolean {
  const name = /^\[?(.*?)\]?(:\d+)?$/.exec(host)?.[1].toLowerCase() ?? "";
  return isIP(name) > 0 || ["localhost", ...hostNames].some((known) => known.toLowerCase() === name);
}

/** Only browsers send an origin, and only they can be made to connect by a stranger. */
const isOwnOrigin = ({ headers: { origin, host } }: IncomingMessage): boolean =>
  origin === undefined || origin === `http://${host}` || origin === `https://${host}`;

/** Serves the page, its MQTT session at /mqtt, and a radar's health at /health. */
export async function startConsole(relay: Relay, options: ConsoleOptions): Promise<{ url: string; close(): void }> {
  const { address, hostNames, health } = options;
  let files: Promise<Map<string, SiteFile>> | undefined;
  const serve = async (request: IncomingMessage, response: ServerResponse) => {
    const say = (status: number, type: string, body: string | Buffer, more = {}) =>
      void response.writeHead(status, { ...HEADERS, "content-type": type, ...more }).end(body);
    const path = request.url?.split("?")[0] ?? "";
    if (!isKnownHost(request, hostNames))
      return say(403, "text/plain", "That name is not in console.host_names, or in --host-name.\n");
    if (path === "/health" && health && relay.upstream) return say(200, "application/json", JSON.stringify(health()));
    files ??= loadSiteFiles();
    const file = await files.then((all) => all.get(path)).catch((error) => causeOf(error));
    if (typeof file === "string")
      return say(500, "text/plain", `The page cannot be read: ${file}. Run npm run build.\n`);
    if (!file) return say(404, "text/plain", "There is no such page.\n");
    if (!request.headers["accept-encoding"]?.includes("gzip")) return say(200, file.type, file.plain);
    return say(200, file.type, file.gzipped, { "content-encoding": "gzip", vary: "accept-encoding" });
  };
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 2 * MOST_REQUEST_BYTES });
  const server = createServer(serve).on("upgrade", (request, socket, head) => {
    const refuse = (status: string) =>
      socket.on("error", () => {}).end(`HTTP/1.1 ${status}\r\n\r\n`, () => socket.destroy());
    if (!isKnownHost(request, hostNames) || !isOwnOrigin(request) || request.url !== "/mqtt") refuse("403 Forbidden");
    else if (!relay.isOpen) refuse("503 Service Unavailable");
    else sockets.handleUpgrade(request, socket, head, (opened) => relay.accept(opened));
  });
  server.maxConnections = MOST_CONNECTIONS;
  const port = await listen(server, address, options.port, "--http-port", options.orAnyPort);
  const host = ["0.0.0.0", "::"].includes(address) ? LOOPBACK : isIP(address) === 6 ? `[${address}]` : address;
  return {
    url: `http://${host}:${port}/`,
    close() {
      relay.hangUp();
      server.close().closeAllConnections();
    },
  };
}
