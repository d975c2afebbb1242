import { rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { causeOf, fileError, systemCodeOf } from "../../../config/error.ts";
import { renameDurably, replaceFile, syncFolder } from "../../../config/replace-file.ts";
import type { RevisionStore } from "../../../config/revisions/store.ts";
import type { Order, StoredOrder } from "./permission.ts";

/** The last order, across restarts. */
export interface OrderStore {
  atStart: StoredOrder;
  /** False if there is no state folder. */
  isOnDisk: boolean;
  /** Throws, and leaves a standby in place, if a transmit has been overruled meanwhile. */
  store(order: Order, isOverruled: () => boolean): Promise<void>;
}

const isThere = (path: string): Promise<boolean> =>
  stat(path).then(
    () => true,
    (error) => (systemCodeOf(error) === "ENOENT" ? false : Promise.reject(error)),
  );

/**
 * The radar is in standby while the empty file config/standby exists. It is made beforehand under another name and then renamed,
 * which works on a full disk. revisions.json holds a copy of the order, and either of the two is enough for standby.
 */
export async function openOrderStore(stateFolder: string | undefined, revisions: RevisionStore): Promise<OrderStore> {
  if (stateFolder === undefined)
    return { atStart: { order: "transmit", diskFailure: null }, isOnDisk: false, store: async () => {} };
  const mark = join(stateFolder, "config", "standby");
  const spare = `${mark}.spare`;
  const writing = (work: Promise<void>) => work.catch((error) => Promise.reject(fileError("write", mark, error)));

  /** Proves that a standby could be stored now. */
  async function prepare(): Promise<void> {
    if (await isThere(mark)) return;
    if (!(await isThere(spare))) return replaceFile(spare, "");
    await rename(spare, `${spare}.partial`);
    await renameDurably(`${spare}.partial`, spare);
  }

  async function storeStandby(): Promise<void> {
    try {
      if (await isThere(mark)) await syncFolder(dirname(mark));
      else await ((await isThere(spare)) ? renameDurably(spare, mark) : replaceFile(mark, ""));
    } finally {
      revisions.save({ isStandby: true }).catch(() => {
        // The copy needs room, and the mark does not.
      });
    }
  }

  async function storeTransmit(isOverruled: () => boolean): Promise<void> {
    await revisions.save({ isStandby: false });
    const isMarked = await isThere(mark);
    if (isOverruled()) throw new Error("a standby has come since");
    await (isMarked ? renameDurably(mark, spare) : prepare());
  }

  const isStandby = revisions.state.isStandby || (await isThere(mark).catch(() => null));
  return {
    atStart: {
      order: isStandby === null ? null : isStandby ? "standby" : "transmit",
      diskFailure: await writing(prepare()).then(() => null, causeOf),
    },
    isOnDisk: true,
    store: (order, isOverruled) => writing(order === "standby" ? storeStandby() : storeTransmit(isOverruled)),
  };
}
