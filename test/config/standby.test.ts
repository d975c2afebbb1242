import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RevisionStore } from "../../config/revisions/store.ts";
import { scratchFolder } from "../support/scratch.ts";

test("standby outlasts damage to the stored revisions", async () => {
  const folder = scratchFolder();
  const isStandbyAfterDamage = async (isStandby) => {
    await (await RevisionStore.open(folder)).update((state) => Object.assign(state, { isStandby }));
    writeFileSync(join(folder, "config/revisions.json"), '{"version":1,"acc');
    return (await RevisionStore.open(folder)).state.isStandby;
  };
  expect([await isStandbyAfterDamage(true), await isStandbyAfterDamage(false)]).toEqual([true, false]);
});
