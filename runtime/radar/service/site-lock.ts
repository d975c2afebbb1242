import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, fstatSync, openSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { resolve } from "node:path";
import { causeOf, ifPossible, systemCodeOf, VirgaError } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { makeFolderSync } from "../../../config/replace-file.ts";
import type { Config } from "../../../config/schema/index.ts";
import { turnEnableLineOff } from "../../../drivers/gpio/enable-line.ts";
import { IioDevice } from "../../../drivers/receiver/iio/device.ts";

// What cannot be looked up is locked by its name alone. Whatever uses it next reports the fault.

/** spidev01.0 opens spidev1.0, an IIO device has a name and a number, and a node may be a link or a copy. */
function identitiesOfDevice(name: string): (string | undefined)[] {
  const node = name.startsWith("/")
    ? name.replace(/(?<=spidev|spidev\d+\.)0+(?=\d)/g, "")
    : ifPossible(() => `/dev/${new IioDevice(name).id}`);
  const status = ifPossible(() => statSync(node ?? "", { bigint: true }));
  return [name, node, status?.isCharacterDevice() ? `device ${status.rdev}` : undefined];
}

/** A folder is known by its inode, whatever links and mounts lead to it. Holding it open keeps that number its own. */
function identitiesOfFolder(folder: string, closers: (() => void)[]): (string | undefined)[] {
  const inode = ifPossible(() => {
    ifPossible(() => makeFolderSync(folder));
    const descriptor = openSync(folder, "r");
    closers.push(() => closeSync(descriptor));
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    return `inode ${dev}:${ino}`;
  });
  return [folder, inode];
}

/** A lock is an abstract socket, so it goes with the process, however that ends. */
async function lock(name: string, identities: (string | undefined)[], closers: (() => void)[]): Promise<void> {
  for (const identity of new Set(identities.filter((each) => each !== undefined))) {
    const server = createServer((socket) => socket.destroy()).unref();
    const address = `\0virga ${createHash("sha256").update(identity).digest("hex")}`;
    await once(server.listen(address), "listening").catch((error) => {
      if (systemCodeOf(error) !== "EADDRINUSE")
        throw new VirgaError("device", `Cannot lock ${name}: ${causeOf(error)}.`);
      throw new VirgaError("device", `Another Virga is running on ${name}. Stop it first.`);
    });
    closers.push(() => server.close());
  }
}

/**
 * Keeps a second radar off the same receiver and state folder. As soon as the first of those locks is held, it turns off an
 * enable line that the last radar left on. Returns a function that releases the locks.
 */
export async function lockSite(config: Config, stateFolder: string | undefined): Promise<() => void> {
  const [device, folder] = [receiverOf(config).lockedDevice(config), stateFolder && resolve(stateFolder)];
  const closers: (() => void)[] = [];
  const unlock = () => {
    for (const close of closers.splice(0)) close();
  };
  try {
    const lockFolder = async () => folder && lock(folder, identitiesOfFolder(folder, closers), closers);
    // Without a device, only the folder shows whether the line is a running radar's.
    await (device ? lock(device, identitiesOfDevice(device), closers) : lockFolder());
    ifPossible(() => turnEnableLineOff(config));
    if (device) await lockFolder();
  } catch (error) {
    unlock();
    throw error;
  }
  return unlock;
}
