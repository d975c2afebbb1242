import { createServer, type Socket } from "node:net";
import { Aedes } from "aedes";
import { LOOPBACK, listen } from "../system/listen.ts";

/** Aedes holds every subscriber to the pace of the slowest, so one that stalls for this long is cut off. */
const STALLED_SUBSCRIBER_MS = 2000;

interface EmbeddedBroker {
  url: string;
  close(): Promise<void>;
}

export async function startEmbeddedBroker(port: number, orAnyPort: boolean): Promise<EmbeddedBroker> {
  const aedes = await Aedes.createBroker({ drainTimeout: STALLED_SUBSCRIBER_MS });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  const close = async () => {
    await new Promise<void>((resolve) => aedes.close(resolve));
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  try {
    return { url: `mqtt://${LOOPBACK}:${await listen(server, LOOPBACK, port, "--mqtt-port", orAnyPort)}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
