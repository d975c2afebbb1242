import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { Look } from "../../../../dsp/screening/echo-map.ts";
import { EchoMapStore } from "../../../../runtime/radar/storage/echo-map-store.ts";
import { rayOf } from "../../../support/rays.ts";
import { scratchFolder } from "../../../support/scratch.ts";

const LOOKS = new Uint8Array(100).fill(Look.innocent).fill(Look.suspect, 30, 33);

function falseGates({ map }, seconds) {
  const gates = [];
  map.consult(
    rayOf(() => undefined, { seconds }),
    LOOKS,
    (gate) => gates.push(gate),
  );
  return gates;
}

async function learntIn(folder) {
  const store = new EchoMapStore(folder, true);
  for (let look = 0; look < 12; look++) falseGates(store, 600 * look);
  await Promise.all([store.save(), store.save()]);
  return join(folder, "echo-map.json");
}

test("what was learnt holds after a restart, and recordings have a map of their own", async () => {
  const folder = scratchFolder();
  await learntIn(folder);
  const [live, recorded] = [new EchoMapStore(folder, true), new EchoMapStore(folder, false)];
  await Promise.all([live.load(), recorded.load()]);
  expect([falseGates(live, 1e6), falseGates(recorded, 1e6)]).toEqual([[30, 31, 32], []]);
  await recorded.save();
  expect(readdirSync(folder).sort()).toEqual(["echo-map.json", "echo-map.recorded.json"]);
});

test("a map that has seen nothing is not written", async () => {
  const folder = scratchFolder();
  await new EchoMapStore(folder, true).save();
  expect(readdirSync(folder)).toEqual([]);
});

const edited = (change) => (path) => {
  const stored = JSON.parse(readFileSync(path, "utf8"));
  writeFileSync(path, JSON.stringify({ ...stored, ...change(stored.layers[0]) }));
};
const withCells = (bytes) => edited((layer) => ({ layers: [layer, { ...layer, cells: bytes.toString("base64") }] }));

test.each([
  ["cut short", (path) => truncateSync(path, 500)],
  ["too large", (path) => truncateSync(path, 30e6)],
  ["of a later version", edited(() => ({ version: 2 }))],
  ["of nine layers", edited((layer) => ({ layers: Array(9).fill(layer) }))],
  ["not deflated", withCells(Buffer.from("cells"))],
  ["of too few cells", withCells(deflateSync(Buffer.alloc(100)))],
  ["of too many cells", withCells(deflateSync(Buffer.alloc(3e6)))],
])("a file that is %s is set aside, and none of it is used", async (_, spoil) => {
  const folder = scratchFolder();
  spoil(await learntIn(folder));
  const store = new EchoMapStore(folder, true);
  await expect(store.load()).rejects.toThrow(/map of false echoes cannot be read: it is damaged.*kept as .*unreadable/);
  expect(falseGates(store, 1e6)).toEqual([]);
  expect(readdirSync(folder)).toEqual([expect.stringMatching(/^echo-map\.json\.\d+\.unreadable$/)]);
});
