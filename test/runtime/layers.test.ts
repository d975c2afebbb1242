// Biome holds each folder to the rule that runtime/biome.json gives it. This holds the rules to the folders that there are.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.ts";

const { overrides } = JSON.parse(readFileSync(join(ROOT, "runtime/biome.json"), "utf8"));
const banned = new Map(
  overrides.map(({ includes: [glob], linter }) => [
    glob.replace("/**", ""),
    linter.rules.style.noRestrictedImports.options.patterns[0].group,
  ]),
);
const foldersIn = (parent) =>
  readdirSync(join(ROOT, "runtime", parent), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(parent, name));
const mayImport = (from, to) => !banned.get(from)?.includes(`**/${basename(to)}/**`);

test.each([".", "radar"])("the folders of runtime/%s are layers, so no circle can form among them", (parent) => {
  const folders = foldersIn(parent);
  const reach = (from) => folders.filter((to) => mayImport(from, to)).length;
  const layers = folders.toSorted((a, b) => reach(a) - reach(b));
  const upwards = layers.flatMap((from, at) =>
    layers.slice(at + 1).flatMap((to) => (mayImport(from, to) ? [`${from} may import ${to}`] : [])),
  );
  expect([layers.length >= 10, upwards]).toEqual([true, []]);
});

test("the radar and the centre may not import each other, and no part of the radar is let off its bans", () => {
  expect([mayImport("radar", "centre"), mayImport("centre", "radar")]).toEqual([false, false]);
  for (const part of foldersIn("radar")) expect(banned.get(part)).toEqual(expect.arrayContaining(banned.get("radar")));
});
