import { expect, test } from "vitest";
import { allKeys } from "../../config/catalogue.ts";
import { createConfig, loadConfig } from "../../config/index.ts";
import { nested } from "../../config/loading/layer.ts";
import { assignmentLayer, fileLayer } from "../../config/loading/sources.ts";
import { scratchFile } from "../support/scratch.ts";

const keys = [...allKeys().values()].map((facts) => ({ ...facts, key: facts.name.replaceAll("[]", ".0") }));
const lists = keys.filter(({ types }) => types.has("array"));
const texts = keys.filter(({ name, types, options }) => types.has("string") && !options.size && !name.endsWith("[]"));
const layerOf = (text, name = "a.yaml") => fileLayer(scratchFile(name, text));

test("an empty item is refused in every list", () => {
  expect(lists.length).toBeGreaterThan(30);
  for (const { key } of lists) {
    const named = `${key}.0 is an empty item`;
    expect(() => layerOf(`${key}:\n  -\n\nversion: 1\n`)).toThrow(`a.yaml:2: ${named}`);
    expect(() => layerOf(`{"${key}": [\nnull]}`, "a.json")).toThrow(`a.json:2: ${named}`);
    for (const set of [`${key}=[~]`, `${key}.0=null`]) expect(() => assignmentLayer(set)).toThrow(named);
  }
});

test("null is no value for every text key: taken where the schema has it, and otherwise refused", () => {
  expect(texts.length).toBeGreaterThan(20);
  for (const { key, types } of texts) {
    const ways = [
      () => layerOf(`${key}: null`),
      () => layerOf(`${key}: ~`),
      () => layerOf(`{"${key}": null}`, "a.json"),
      () => assignmentLayer(`${key}=null`),
    ];
    for (const way of ways) {
      if (types.has("null")) expect(way().values).toEqual(nested(key.split("."), null));
      else expect(way).toThrow(`${key} must be text`);
    }
  }
});

test("text that YAML takes for a comment is refused for every text key", () => {
  for (const { key } of texts) {
    expect(() => layerOf(`\n${key}: #abc\nversion: 1`)).toThrow(`a.yaml:2: ${key} is empty, because YAML`);
    expect(layerOf(`${key}: abc #def`).doubts).toMatchObject([{ path: key.split(".") }]);
  }
});

test.each([": #hush", ": &hush", ": *hush", ": !hush", ": !!hush", ": !a!hush", ": |hush", ":#hush", ":hush"])(
  "password%s is refused, and not shown",
  (rest) => {
    for (const text of [`mqtt:\n  password${rest}`, `mqtt: {username: a, password${rest}\n}`])
      expect(() => loadConfig({ file: scratchFile("a.yaml", text) })).toThrow(/^(?!.*hush).*a.yaml:\d: /s);
  },
);

test("values with no file behind them, as in a push, are refused too", () => {
  expect(() => createConfig({ processing: { clutter: { bypass: [null] } } })).toThrow(/bypass.0 must be a group/);
  expect(() => createConfig({ site: { id: null } })).toThrow(/site.id must be text/);
  expect(() => assignmentLayer("mqtt.password=")).toThrow(/mqtt.password: the value is empty/);
});

test("comments, empty groups, quotes and what a stored revision may hold still load", () => {
  const text =
    'radar: #later\nsite:\n  id: "null"\nmqtt:\n  url: # none yet\n  username: a#b # ours\n  password: "#abc" #old';
  expect(layerOf(text).doubts).toEqual([]);
  expect(loadConfig({ file: scratchFile("a.yaml", text) })).toMatchObject({
    site: { id: "null" },
    mqtt: { url: null, username: "a#b", password: "#abc" },
  });
  expect(createConfig({ site: { name: "null" }, processing: { clutter: { bypass: [{}] } } }).site.name).toBe("null");
});
