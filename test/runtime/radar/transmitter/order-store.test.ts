import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { RevisionStore } from "../../../../config/revisions/store.ts";
import { openOrderStore } from "../../../../runtime/radar/transmitter/order-store.ts";
import { systemError, watchedDisk } from "../../../support/disk.ts";
import { scratchFolder } from "../../../support/scratch.ts";

async function opened(folder) {
  const revisions = await RevisionStore.open(folder);
  const orders = await openOrderStore(folder, revisions);
  // The copy in the revisions is written behind the mark.
  return {
    ...orders,
    store: (order, isOverruled = () => false) => orders.store(order, isOverruled).finally(() => revisions.audit({})),
  };
}
const orderIn = async (folder) => (await opened(folder)).atStart.order;

/** Makes those calls fail. `open` fails only for writing. */
function failing(code, ...names) {
  const { open } = fs.promises;
  const spies = names.map((name) =>
    vi
      .spyOn(fs.promises, name)
      .mockImplementation((path, flags) => (flags === "r" ? open(path, flags) : Promise.reject(systemError(code)))),
  );
  const mend = () => {
    for (const spy of spies.splice(0)) spy.mockRestore();
    syncBuiltinESMExports();
  };
  syncBuiltinESMExports();
  onTestFinished(mend);
  return mend;
}

test.each([
  [
    "damage to the stored revisions",
    (folder) => fs.writeFileSync(join(folder, "config/revisions.json"), '{"version":1,"acc'),
  ],
  ["the loss of its mark", (folder) => fs.rmSync(join(folder, "config/standby"), { force: true })],
])("standby outlasts %s", async (_, damage) => {
  const folder = scratchFolder();
  for (const order of ["standby", "transmit"]) {
    await (await opened(folder)).store(order);
    damage(folder);
    expect(await orderIn(folder)).toBe(order);
  }
});

test("a disk with room for no new file takes a standby, also after an earlier one has ended", async () => {
  const folder = scratchFolder();
  for (const _ of [1, 2]) {
    const orders = await opened(folder);
    await orders.store("transmit");
    const mend = failing("ENOSPC", "open", "mkdir");
    expect((await opened(folder)).atStart).toEqual({ order: "transmit", diskFailure: null });
    await orders.store("standby");
    expect(await orderIn(folder)).toBe("standby");
    mend();
  }
});

test("a transmit that is overruled while it is being stored leaves the standby on the disk", async () => {
  const folder = scratchFolder();
  const orders = await opened(folder);
  await orders.store("standby");
  await expect(orders.store("transmit", () => true)).rejects.toThrow(/standby has come since/);
  expect(await orderIn(folder)).toBe("standby");
});

test("a standby is synced before it counts as stored", async () => {
  const disk = watchedDisk();
  const orders = await opened(disk.folder);
  disk.steps.length = 0;
  await orders.store("standby");
  expect(disk.steps.splice(0).slice(0, 2)).toEqual(["rename to config/standby", "sync config"]);
  // The first sync may be what failed.
  await orders.store("standby");
  expect(disk.steps[0]).toBe("sync config");
});

test.each(["new", "used"])("a %s state folder that is read-only is found out at the start", async (age) => {
  const folder = scratchFolder();
  if (age === "used") await opened(folder);
  failing("EROFS", "open", "mkdir", "rename");
  const orders = await opened(folder);
  expect(orders.atStart).toEqual({ order: "transmit", diskFailure: expect.stringMatching(/read-only/) });
  await expect(orders.store("standby")).rejects.toThrow(/^Cannot write .*read-only/);
});

test("a mark that cannot be looked for is not taken to be absent", async () => {
  const folder = scratchFolder();
  failing("EIO", "stat");
  expect(await orderIn(folder)).toBe(null);
});
