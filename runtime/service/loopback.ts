import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { causeOf, systemCodeOf, VirgaError } from "../../config/error.ts";

export const LOOPBACK = "127.0.0.1";

/** Listens on loopback, and returns the port. With `orAnyPort`, a free port stands in for one that is taken. */
export async function listenOnLoopback(server: Server, port: number, flag: string, orAnyPort = false): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (orAnyPort && systemCodeOf(error) === "EADDRINUSE") return listenOnLoopback(server, 0, flag);
    throw new VirgaError(
      "network",
      `Cannot listen on ${LOOPBACK}:${port}: ${causeOf(error)}. Choose another with ${flag}.`,
    );
  }
}
