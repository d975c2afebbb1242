import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadAccumulation } from "../../../../runtime/radar/products/accumulation-store.ts";
import { Spool } from "../../../../runtime/radar/uplink/spool.ts";
import { watchedDisk } from "../../../support/disk.ts";

test("a new spool's folders are synced, and then each message", async () => {
  const { folder, steps } = watchedDisk();
  const spool = new Spool(join(folder, "spool/events"), 1e6);
  spool.push({ topic: "event", payload: "{}" });
  await spool.save();
  const name = "spool/events/000000000000.json";
  expect(steps).toEqual([
    "sync spool",
    "sync .",
    `sync ${name}.partial of 44 bytes`,
    `rename to ${name}`,
    "sync spool/events",
  ]);
});

test("damaged rain is kept under a name that is synced", async () => {
  const { folder, steps } = watchedDisk();
  writeFileSync(join(folder, "rain.json"), "{");
  await expect(loadAccumulation(join(folder, "rain.json"))).rejects.toThrow("It is kept as");
  expect(steps).toEqual([expect.stringMatching(/^rename to rain.json.\d+.unreadable$/), "sync ."]);
});
