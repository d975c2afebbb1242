import { once } from "node:events";
import { createServer } from "node:net";
import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";

/** Keeps a second radar off the same receiver. The lock is an abstract socket, so it goes with the process, however that ends. */
export async function lockReceiver({ receiver }: Config): Promise<() => void> {
  const device = { spi: receiver.spi.device, iio: receiver.iio.device, simulator: undefined, replay: undefined }[
    receiver.type
  ];
  const server = createServer((socket) => socket.destroy());
  if (device !== undefined) {
    await once(server.listen(`\0virga ${device.slice(0, 90)}`), "listening").catch(() => {
      throw new VirgaError("device", `Another Virga is running on ${device}. Stop it first.`);
    });
  }
  return () => server.close();
}
