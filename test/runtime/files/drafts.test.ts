import { spawn } from "node:child_process";
import { closeSync, mkdirSync, openSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { draftNameOf } from "../../../drivers/files/drafts.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import { ownDrafts } from "../../../runtime/files/own-names.ts";
import { QuotaFolder } from "../../../runtime/files/quota-folder.ts";
import { watchedDisk } from "../../support/disk.ts";
import { scratchFolder } from "../../support/scratch.ts";

const TIME = "20250601T120000.016Z";
const EXTENSIONS = ["iwrf", "nc", "h5"];
const ENDINGS = [".iwrf", "-1.iwrf", "_ppi.nc", "_beam-list-12.h5"];
const siteOf = (length) => "north.ridge-2_".repeat(5).slice(0, length);
/** As the first release named them. */
const cutDraft = (name) => `.${name.slice(0, 60)}.0123abcd.partial`;

/** What is left of those files once the site has claimed a name. */
function leftOf(names, site, folder = scratchFolder()) {
  for (const name of names) writeFileSync(join(folder, name), "");
  new QuotaFolder(folder, site, EXTENSIONS, 1).claim(0, "", "nc", 0);
  return readdirSync(folder).sort();
}

test.each([
  ["whole", draftNameOf],
  ["cut", cutDraft],
])("dead drafts with %s names are removed, whatever the length of the site's id", (_, draftOf) => {
  const draftsOf = (site) => ENDINGS.map((ending) => draftOf(`${site}_${TIME}${ending}`));
  for (let length = 1; length <= 64; length++) {
    const drafts = draftsOf(siteOf(length));
    expect(ownDrafts(drafts, siteOf(length), EXTENSIONS)).toEqual(drafts);
  }
  for (const site of [35, 64].map(siteOf)) expect(leftOf(draftsOf(site), site)).toEqual([]);
});

test("the drafts of other sites and of users stay, whatever the length of the site's id", () => {
  for (let length = 1; length <= 63; length++) {
    const site = siteOf(length);
    const others = [`${site}x_${TIME}.nc`, `${site}_x_${TIME}.nc`, `${site}_notes.nc`, `${site}_${TIME}.txt`].map(
      draftNameOf,
    );
    others.push(
      cutDraft(`x${site}_${TIME}.nc`),
      `.${site}_${TIME}.nc.my_notes.partial`,
      `.${site.slice(0, 59)}.0123abcd.partial`,
    );
    if (length < 59) others.push(cutDraft(`${site}_x_${TIME}.nc`));
    expect(others.flatMap((name) => ownDrafts([name], site, EXTENSIONS))).toEqual([]);
  }
});

test("a cut draft stays if it could be that of another site in the folder", () => {
  const [site, other] = [`${siteOf(60)}a`, `${siteOf(60)}b`];
  const names = [cutDraft(`${other}_${TIME}.nc`), `${other}_${TIME}.nc`];
  expect(leftOf(names, site)).toEqual(names);
});

test("a draft that this process or another is writing stays, and so does a folder", () => {
  const folder = scratchFolder();
  const ours = new WholeFile(join(folder, `roof_${TIME}.iwrf`));
  onTestFinished(() => ours.discard());
  const [theirs, inner] = [cutDraft(`roof_${TIME}_ppi.nc`), cutDraft(`roof_${TIME}_rhi.nc`)];
  const descriptor = openSync(join(folder, theirs), "w");
  const writer = spawn("sleep", ["60"], { stdio: ["ignore", descriptor, "ignore"] });
  onTestFinished(() => void writer.kill());
  closeSync(descriptor);
  mkdirSync(join(folder, inner));
  expect(leftOf([], "roof", folder)).toEqual([basename(ours.draftPath), theirs, inner]);
});

test("the folders that a claim makes are synced into their parents", () => {
  const { folder, steps } = watchedDisk();
  new QuotaFolder(join(folder, "fleet/roof"), "roof", ["nc"], 1).claim(0, "", "nc", 0);
  expect(steps).toEqual(["sync fleet", "sync ."]);
});
