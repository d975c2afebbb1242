import { dirname, extname, resolve } from "node:path";
import { factsOf, type KeyFacts } from "../catalogue.ts";
import { VirgaError } from "../error.ts";
import { LIMITS } from "../limits.ts";
import type { Fault, KeyPath } from "../rules/fault.ts";
import { blankProblem, cutShortProblem } from "./blanks.ts";
import { isGroup, type Layer, merged, nested } from "./layer.ts";
import { parseJson, parseYaml, type Syntax, SyntaxFault } from "./syntax.ts";
import { readTextFile } from "./text.ts";

/** A key that takes any text, or has this word among its choices. */
const takesAsText = (facts: KeyFacts | undefined, spelling: string): boolean =>
  facts?.types.has("string") === true && (facts.options.size === 0 || facts.options.has(spelling));

/** One source as it is read. */
interface Reading {
  /** What its paths are relative to. */
  folder: string;
  /** Gains the place of each key. */
  offsets: Map<string, number>;
  doubts: Fault[];
}

const readingIn = (folder: string): Reading => ({ folder, offsets: new Map(), doubts: [] });

/** Reads a scalar as its key's type asks, so that a site named 007 or a password of 1e3 stays as typed. */
function scalarValue(scalar: Syntax & { kind: "scalar" }, path: KeyPath, { folder, doubts }: Reading): unknown {
  const { value, spelling, offset } = scalar;
  const facts = factsOf(path);
  if (spelling.includes("\ufffd")) {
    throw new SyntaxFault(offset, `${path.join(".")} holds a character that is not UTF-8; save the file as UTF-8`);
  }
  if (!facts) return value;
  const [problem, doubt] = [blankProblem(scalar, facts), cutShortProblem(scalar, facts)];
  if (problem) throw new SyntaxFault(offset, `${path.join(".")} ${problem}`);
  if (doubt) doubts.push({ path, problem: doubt });
  if (value === null && facts.types.has("object")) return {};
  if (value === null && (facts.types.has("null") || spelling === "")) return null;
  if (!takesAsText(facts, spelling)) return value;
  return facts.isPath && spelling !== "" ? resolve(folder, spelling) : spelling;
}

/** Plain values from syntax. */
function valuesOf(syntax: Syntax, path: KeyPath, reading: Reading): unknown {
  const { offsets } = reading;
  if (syntax.kind === "scalar") return scalarValue(syntax, path, reading);
  if (syntax.kind === "list") {
    return syntax.items.map((item, index) => {
      offsets.set([...path, index].join("."), item.offset);
      return valuesOf(item, [...path, index], reading);
    });
  }
  const group = new Map<string, unknown>();
  for (const { key, offset, value } of syntax.entries) {
    // Editors use this key to find the JSON Schema.
    if (key === "$schema" && path.length === 0) continue;
    const [head, ...rest] = key.split(".");
    const keyPath = [...path, head, ...rest];
    if (keyPath.length > LIMITS.configDepth) throw new SyntaxFault(offset, "this key has too many parts");
    const name = keyPath.join(".");
    if (offsets.has(name)) throw new SyntaxFault(offset, `${name} is given twice`);
    offsets.set(name, offset);
    group.set(head, merged(group.get(head), nested(rest, valuesOf(value, keyPath, reading))));
  }
  return Object.fromEntries(group);
}

function lineFinder(text: string): (offset: number) => number {
  const lineAt = new Uint32Array(text.length + 1);
  for (let offset = 0, line = 1; offset <= text.length; offset++) {
    lineAt[offset] = line;
    if (text[offset] === "\n") line++;
  }
  return (offset) => lineAt[Math.min(offset, text.length)];
}

/** The settings in a YAML or JSON file. */
export function fileLayer(path: string): Layer {
  const text = readTextFile(path, LIMITS.configBytes);
  // A failed copy leaves an empty file, and the bare preset would publish simulated weather in the radar's place.
  if (text.trim() === "")
    throw new VirgaError("config", `${path} is empty, as a failed copy would leave it. To set nothing, name no file.`);
  const lineOf = lineFinder(text);
  const extension = extname(path).toLowerCase();
  const isJson = /^\.jsonc?$/.test(extension) || (!/^\.ya?ml$/.test(extension) && /^\s*(\{|\/[/*])/.test(text));
  try {
    const syntax = isJson ? parseJson(text) : parseYaml(text);
    const reading = readingIn(dirname(path));
    const values = valuesOf(syntax, [], reading);
    if (!isGroup(values)) throw new SyntaxFault(syntax.offset, "a config is a set of keys, such as site: {id: roof}");
    const lines = Object.fromEntries([...reading.offsets].map(([key, at]) => [key, lineOf(at)]));
    return { origin: path, values, lines, doubts: reading.doubts };
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    const oddSpace = text.indexOf("\u00a0");
    const hint = oddSpace < 0 ? "" : ` Line ${lineOf(oddSpace)} has a no-break space, which is not read as a space.`;
    throw new VirgaError("config", `${path}:${lineOf(error.offset)}: ${error.message}.${hint}`);
  }
}

/** The setting in one `key.path=value`. Text is taken as typed; any other value is YAML. */
export function assignmentLayer(assignment: string): Layer {
  const [, key, typed] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(assignment) ?? [];
  const path = key?.split(".") ?? [];
  if (key === undefined || path.length > LIMITS.configDepth) {
    throw new VirgaError("usage", "--set takes key.path=value, such as --set waveform.pulses=128.");
  }
  try {
    const facts = factsOf(path);
    const takesNull = facts?.types.has("null");
    // A shell variable that is not set leaves nothing after the =.
    if (typed === "" && takesNull && takesAsText(facts, typed))
      throw new SyntaxFault(0, "the value is empty: give one, or null for none");
    const isNull = takesNull ? typed === "null" : /^(null|Null|NULL|~)$/.test(typed);
    const syntax: Syntax = takesAsText(facts, typed)
      ? { kind: "scalar", offset: 0, value: isNull ? null : typed, spelling: typed }
      : parseYaml(typed);
    return { origin: "--set", values: nested(path, valuesOf(syntax, path, readingIn("."))) as object };
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    throw new VirgaError("config", `--set ${key}: ${error.message}.`);
  }
}
