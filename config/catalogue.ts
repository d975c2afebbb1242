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

export const catalogueName = (path: KeyPath): string => path.join(".").replace(/\.\d+(?=\.|$)/g, "[]");

export const factsOf = (path: KeyPath): KeyFacts | undefined => allKeys().get(catalogueName(path));
