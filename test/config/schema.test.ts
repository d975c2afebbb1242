import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allKeys } from "../../config/catalogue.ts";
import { createConfig, jsonSchema, loadConfig } from "../../config/index.ts";
import { PRESET_NAMES } from "../../config/presets.ts";
import { referencePage } from "../../config/reference.ts";

test("every key has a description, and every number its bounds", () => {
  const keys = [...allKeys().values()].filter(({ name }) => name !== "" && !name.endsWith("[]"));
  expect(keys.length).toBeGreaterThan(50);
  expect(keys.filter(({ description }) => description === "")).toEqual([]);
  const numbers = keys.filter(
    ({ types, options }) => options.size === 0 && (types.has("number") || types.has("integer")),
  );
  expect(numbers.filter(({ minimum, maximum }) => !(minimum < maximum))).toEqual([]);
  expect(numbers.filter(({ name, unit }) => /_(deg|m|us|db|dbm|dbz|mps|mhz|s|ms|hz)$/.test(name) && !unit)).toEqual([]);
});

test.each(PRESET_NAMES)("the preset %s is valid, and loads from its own values", (preset) => {
  expect(createConfig(loadConfig({ preset }))).toEqual(loadConfig({ preset }));
});

test("the docs hold the current reference and JSON Schema (npm run docs)", () => {
  expect(readFileSync("docs/config-reference.md", "utf8")).toBe(referencePage());
  expect(JSON.parse(readFileSync("docs/config.schema.json", "utf8"))).toEqual(jsonSchema());
});
