import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { causeOf, systemCodeOf, VirgaError } from "../../config/error.ts";

export const LOOPBACK = "127.0.0.1";

/** Returns the port. With `orAnyPort`, a free port stands in for one that is taken. */
export async function listen(
  server: Server,
  address: string,
  port: number,
  flag: string,
  orAnyPort = false,
): Promise<number> {
  try {
    await once(server.listen(port, address), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const code = systemCodeOf(error);
    if (orAnyPort && code === "EADDRINUSE") return listen(server, address, 0, flag);
    const mend = code === "EADDRNOTAVAIL" ? "This computer has no such address." : `Choose another port with ${flag}.`;
    throw new VirgaError("network", `Cannot listen on ${address}:${port}: ${causeOf(error)}. ${mend}`);
  }
}
