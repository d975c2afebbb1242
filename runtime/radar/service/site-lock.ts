import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:net";
import { resolve } from "node:path";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";

/** Keeps a second radar off the same receiver and state. A lock is an abstract socket, so it goes with the process, however that ends. */
export async function lockSite({ receiver }: Config, stateFolder: string | undefined): Promise<() => void> {
  const device = { spi: receiver.spi.device, iio: receiver.iio.device, simulator: undefined, replay: undefined }[
    receiver.type
  ];
  const servers: Server[] = [];
  for (const name of [device, stateFolder && resolve(stateFolder)].filter((each) => each !== undefined)) {
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen(`\0virga ${createHash("sha256").update(name).digest("hex")}`), "listening").catch(() => {
      throw new VirgaError("device", `Another Virga is running on ${name}. Stop it first.`);
    });
    servers.push(server);
  }
  return () => {
    for (const server of servers) server.close();
  };
}
