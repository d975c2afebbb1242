import { createServer } from "node:http";
import type { HealthMessage } from "../mqtt/messages.ts";
import { LOOPBACK, listenOnLoopback } from "./loopback.ts";

/** Serves the radar's health on loopback, for supervisors that do not speak MQTT. */
export async function startHttp(port: number, health: () => HealthMessage): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    // Another name means that a web page has pointed its own host at this machine.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(request.headers.host ?? "")) response.writeHead(403).end();
    else if (request.url !== "/health") response.writeHead(404).end("Only /health is served.\n");
    else response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(health()));
  });
  const url = `http://${LOOPBACK}:${await listenOnLoopback(server, port, "--http-port")}/health`;
  return { url, close: () => server.close().closeAllConnections() };
}
