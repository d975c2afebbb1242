// Modes and receivers are described once, and the rest of the source asks the descriptions.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { MODE_NAMES } from "../../config/modes/index.ts";
import { RECEIVERS } from "../../config/receivers/index.ts";

const ROOT = join(import.meta.dirname, "../..");

/** The tables that hold one entry for each name. */
const TABLES = ["dsp/modes/index.ts", "drivers/simulator/open.ts", "drivers/receiver/index.ts"];

const NAME = `["'](?:${[...MODE_NAMES, ...Object.keys(RECEIVERS)].join("|")})["']`;
const SECTION = `(?:${Object.keys(RECEIVERS)
  .filter((name) => RECEIVERS[name].keys)
  .join("|")})`;
const WAYS_TO_ASK = [
  // Any use of a name but to choose it (`type: "replay"`), as a key, or to pick part of the type `Config`.
  `(?<!\\b(?:type|mode): |\\.default\\(|Config\\[|<Config,[^>]*)${NAME}(?!:)`,
  `case ${NAME}`,
  `receiver(?:\\\\?\\.|\\?\\.|\\[")${SECTION}\\b`,
  `receiver: \\{[^{}]*\\b${SECTION}\\b(?!["'])`,
  `\\b${SECTION}\\b[^{}]*\\} = [\\w.#]*receiver\\b`,
  // A table of its own.
  `\\[\\s*[\\w.#]*(?:receiver\\.type|onfig\\.mode)\\s*\\]`,
];

const codeOf = (path) => readFileSync(join(ROOT, path), "utf8").replace(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/gm, "");
const askingIn = (code) => code.match(new RegExp(WAYS_TO_ASK.join("|"), "g")) ?? [];

const isDescription = (path) =>
  /^config\/(modes|receivers)\//.test(path) ||
  TABLES.includes(path) ||
  (/^drivers\/receiver\/[^/]+\//.test(path) && existsSync(join(ROOT, dirname(path), "driver.ts")));

test("no file outside the descriptions asks for a mode or a receiver by name", () => {
  const sources = ["config", "dsp", "drivers", "runtime"].flatMap((layer) =>
    readdirSync(join(ROOT, layer), { recursive: true })
      .filter((name) => /\.tsx?$/.test(name))
      .map((name) => `${layer}/${name}`),
  );
  expect(sources.length).toBeGreaterThan(300);
  const asking = sources
    .filter((path) => !isDescription(path))
    .flatMap((path) => askingIn(codeOf(path)).map((found) => `${path}: ${found}`));
  expect(asking).toEqual([]);
});

test.each([
  'if (config.mode === "weather") return;',
  'const isLive = "replay" !== type;',
  'switch (mode) { case "spaced-antenna": break; }',
  '["spi", "iio"].includes(receiver.type)',
  "config.receiver.spi.device",
  'config.receiver["iio"]',
  "const { type, iio } = config.receiver;",
  "({ receiver: { spi } }) => spi.device",
  "/^receiver\\.spi\\.dead_man_ms$/",
  "({ simulator: 1, replay: 2 })[config.receiver.type]",
])("the search finds %s", (code) => {
  expect(askingIn(code)).not.toEqual([]);
});

/** The packages and Node modules that loading a file loads. */
function loadedBy(entry) {
  const [files, packages] = [new Set([entry]), new Set()];
  for (const file of files) {
    for (const [, from] of codeOf(file).matchAll(/^(?:import|export) (?!type )[^;]*? from "([^"]+)";/gm)) {
      if (from.startsWith(".")) files.add(join(dirname(file), from));
      else packages.add(from);
    }
  }
  return [...packages];
}

test("the descriptions load nothing that a browser lacks, and the drivers no package but the FFT", () => {
  expect(loadedBy("config/index.ts")).toContain("zod");
  expect(loadedBy("config/modes/index.ts")).toEqual([]);
  expect(loadedBy("config/receivers/index.ts")).toEqual([]);
  for (const table of TABLES) expect(loadedBy(table).filter((name) => !/^(node:|fft\.js$)/.test(name))).toEqual([]);
});
