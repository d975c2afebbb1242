import { once } from "node:events";
import { createServer } from "node:net";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { Link } from "../../runtime/radar/uplink/link.ts";
import { until } from "../support/cli.ts";

test("a broker that stops reading costs old radials, not memory, and gets the newest when it wakes", async () => {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    socket.once("data", () => socket.pause().write(Buffer.from([0x20, 2, 0, 0])));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const link = new Link(
    createConfig(),
    `mqtt://127.0.0.1:${server.address().port}`,
    undefined,
    pino({ enabled: false }),
  );
  onTestFinished(async () => {
    await link.close();
    server.close();
  });
  link.open();
  await until(() => link.isConnected);

  for (let radial = 0; radial < 1000; radial++) {
    link.sendRadial(Buffer.alloc(100_000, radial === 999 ? "newest" : "old"));
    await new Promise(setImmediate);
  }
  // What is not counted is in our 4 MiB queue or in the kernel's socket buffers.
  expect(link.unsentRadials).toBeGreaterThan(800);
  let hasNewest = false;
  sockets[0].resume().on("data", (chunk) => {
    hasNewest ||= chunk.includes("newest");
  });
  await until(() => hasNewest);
});
