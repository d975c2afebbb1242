import { mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { lockSite } from "../../../../runtime/radar/service/site-lock.ts";
import { watchedDisk } from "../../../support/disk.ts";
import { scratchFile, scratchFolder } from "../../../support/scratch.ts";

const SIMULATOR = createConfig({});
/** Locks are the whole computer's, so each run has a bus of its own. */
const BUS = 1000 + (process.pid % 9000);
const onDevice = (device) => ({ ...SIMULATOR, receiver: { type: "spi", spi: { device, data_ready_line: null } } });

async function hold(config, folder) {
  const unlock = await lockSite(config, folder);
  onTestFinished(unlock);
  return unlock;
}

function linkTo(target) {
  const link = join(scratchFolder(), "link");
  symlinkSync(target, link);
  return link;
}

/** Another path to the same inode with no link between them, as a bind mount gives. */
function moved(folder) {
  renameSync(folder, `${folder}-too`);
  return `${folder}-too`;
}

test.each([
  ["a link", (folder) => linkTo(folder)],
  ["a linked parent", (folder) => join(linkTo(join(folder, "..")), "state")],
  ["another spelling", (folder) => `./${relative(".", folder)}//`],
  ["another name", moved],
])("a state folder that did not exist is locked against %s", async (_, otherPathOf) => {
  const folder = join(scratchFolder(), "new/state");
  const unlock = await hold(SIMULATOR, folder);
  const other = otherPathOf(folder);
  await expect(hold(SIMULATOR, other)).rejects.toThrow("Another Virga is running on");
  await hold(SIMULATOR, join(folder, "../beside"));
  unlock();
  await hold(SIMULATOR, other);
});

test("a state folder that is removed under a radar stays locked, and locks no other", async () => {
  const [parent, folder] = [scratchFolder(), scratchFolder()];
  await hold(SIMULATOR, folder);
  rmSync(folder, { recursive: true });
  await hold(SIMULATOR, join(parent, "next"));
  mkdirSync(folder);
  await expect(hold(SIMULATOR, folder)).rejects.toThrow(`Another Virga is running on ${folder}.`);
});

test("a state folder that cannot be made is locked by its name", async () => {
  const folder = join(scratchFile("file", ""), "state");
  await hold(SIMULATOR, folder);
  await expect(hold(SIMULATOR, folder)).rejects.toThrow("Another Virga");
});

test("a new state folder is synced into its parent", async () => {
  const { folder, steps } = watchedDisk();
  await hold(SIMULATOR, join(folder, "state"));
  expect(steps).toEqual(["sync ."]);
});

test("a device is locked against other spellings and links, and no other device is", async () => {
  await hold(onDevice(`/dev/spidev${BUS}.0`));
  for (const spelling of [`/dev/spidev0${BUS}.0`, `/dev/spidev${BUS}.000`])
    await expect(hold(onDevice(spelling))).rejects.toThrow(`Another Virga is running on ${spelling}.`);
  await hold(onDevice(`/dev/spidev${BUS}.100`));
  await hold(onDevice(linkTo("/dev/null")));
  await expect(hold(onDevice(linkTo("/dev/null")))).rejects.toThrow("Another Virga");
  await hold(onDevice(linkTo("/dev/zero")));
});

test("a radar that is refused keeps none of its locks", async () => {
  const [folder, device] = [scratchFolder(), onDevice(`/dev/spidev${BUS}.1`)];
  await hold(SIMULATOR, folder);
  await expect(hold(device, folder)).rejects.toThrow(`Another Virga is running on ${folder}.`);
  await hold(device);
});
