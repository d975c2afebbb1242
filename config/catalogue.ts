import { distance } from "fastest-levenshtein";
import { z } from "zod";
import type { KeyPath } from "./rules/fault.ts";
import { configSchema } from "./schema/index.ts";

type Schema = z.core.JSONSchema.JSONSchema;

/** What the schema says of one key. */
export interface KeyFacts {
  /** Dotted, with `[]` for the items of a list: `scan.cuts[].type`. */
  name: string;
  description: string;
  unit: string;
  types: Set<string>;
  options: Set<unknown>;
  minimum?: number;
  maximum?: number;
  default?: unknown;
  isPath: boolean;
}

export const jsonSchema = (): Schema => z.toJSONSchema(configSchema, { io: "input" });

const isSchema = (value: unknown): value is Schema => typeof value === "object" && value !== null;

function record(keys: Map<string, KeyFacts>, name: string, schema: Schema): void {
  const facts = keys.get(name) ?? {
    name,
    description: "",
    unit: "",
    types: new Set(),
    options: new Set(),
    isPath: false,
  };
  keys.set(name, facts);
  facts.description ||= schema.description ?? "";
  facts.unit ||= typeof schema.unit === "string" ? schema.unit : "";
  facts.isPath ||= schema.path === true;
  facts.minimum ??= schema.minimum;
  facts.maximum ??= schema.maximum;
  if ("default" in schema) facts.default = schema.default;
  for (const type of [schema.type ?? []].flat()) facts.types.add(type);
  for (const option of schema.enum ?? (schema.const === undefined ? [] : [schema.const])) facts.options.add(option);

  for (const variant of schema.anyOf ?? schema.oneOf ?? []) record(keys, name, variant);
  if (isSchema(schema.items)) record(keys, `${name}[]`, schema.items);
  for (const [child, childSchema] of Object.entries(schema.properties ?? {})) {
    if (isSchema(childSchema)) record(keys, name ? `${name}.${child}` : child, childSchema);
  }
}

let catalogue: Map<string, KeyFacts> | undefined;

/** Every key and group, in the schema's order. The root is named "". */
export function allKeys(): Map<string, KeyFacts> {
  if (!catalogue) {
    catalogue = new Map();
    record(catalogue, "", jsonSchema());
  }
  return catalogue;
}

const catalogueName = (path: KeyPath): string => path.join(".").replace(/\.\d+(?=\.|$)/g, "[]");

export const factsOf = (path: KeyPath): KeyFacts | undefined => allKeys().get(catalogueName(path));

/** The known key most like an unknown one, whether that is misspelt, lacks its unit or stands in the wrong group. */
export function nearestKey(path: KeyPath): string {
  const parent = catalogueName(path.slice(0, -1));
  const typed = String(path.at(-1)).toLowerCase().slice(0, 64);
  let best = { name: "", cost: Number.POSITIVE_INFINITY };
  for (const name of allKeys().keys()) {
    if (name === "" || name.endsWith("[]")) continue;
    const cutAt = name.lastIndexOf(".");
    const leaf = name.slice(cutAt + 1).toLowerCase();
    const isSibling = name.slice(0, Math.max(cutAt, 0)) === parent;
    const stemCost = distance(typed.split("_")[0], leaf.split("_")[0]) + 1 + distance(typed, leaf) / 100;
    const edits = Math.min(distance(typed, leaf), stemCost);
    const cost = isSibling ? edits : 2 * edits + 1.5 + name.split(".").length / 100;
    if (cost < best.cost) best = { name, cost };
  }
  return best.name;
}
