import type { z } from "zod";
import { factsOf, type KeyFacts } from "../catalogue.ts";
import { hintFor } from "../hints/nearest.ts";
import type { Fault, KeyPath } from "../rules/fault.ts";
import { type Layer, valueAt } from "./layer.ts";

const SECRET_KEYS = new Set(["password", "url"]);
/** Text in the place of a group, such as `password:abc` with no space, or a URL with a login. */
const MAY_HOLD_SECRET = /password|:\/\//i;

function expectation(facts: KeyFacts): string {
  const forms = [...facts.options].map(String);
  if (facts.minimum !== undefined) {
    const kind = facts.types.has("integer") ? "a whole number" : "a number";
    forms.push(`${kind} from ${facts.minimum} to ${facts.maximum} ${facts.unit}`.trim());
  }
  if (facts.types.has("string") && facts.options.size === 0) forms.push("text");
  if (facts.types.has("boolean")) forms.push("true", "false");
  if (facts.types.has("array")) forms.push("a list");
  if (facts.types.has("object")) forms.push("a group of keys");
  if (facts.types.has("null")) forms.push("null");
  return forms.length > 1 ? `${forms.slice(0, -1).join(", ")} or ${forms.at(-1)}` : forms[0];
}

function shown(value: unknown): string {
  if (value === null) return "empty";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "object") return "a group of keys";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}

/** Keys that the schema has nowhere, each with a hint. */
export function* unknownKeys(values: unknown, path: KeyPath = []): Generator<Fault> {
  const types = factsOf(path)?.types;
  if (typeof values !== "object" || values === null || !types?.has(Array.isArray(values) ? "array" : "object")) {
    return;
  }
  for (const [key, value] of Object.entries(values)) {
    const keyPath = [...path, key];
    if (key !== "" && factsOf(keyPath)) yield* unknownKeys(value, keyPath);
    // What follows the colon is a value, and may be a secret.
    else if (key.includes(":")) yield { path: [...path, key.split(":")[0]], problem: "needs a space after its colon" };
    else yield { path: keyPath, problem: `is not a key. ${hintFor(keyPath, value)}` };
  }
}

/** One of zod's findings, in the terms of the reference page. */
export function faultsOfIssue(issue: z.core.$ZodIssue, values: unknown): Fault[] {
  const path = issue.path.map(String);
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ path: [...path, key], problem: "is not a key of this type of entry" }));
  }
  const facts = factsOf(path);
  const value = valueAt(values, path);
  if (!facts || issue.code === "invalid_format") return [{ path, problem: issue.message }];
  if (value === undefined) return [{ path, problem: `is missing: give ${expectation(facts)}` }];
  if (issue.code === "too_big" && (issue.origin === "string" || issue.origin === "array")) {
    return [{ path, problem: `is too long: the limit is ${issue.maximum}` }];
  }
  if (issue.code === "too_small" && (issue.origin === "string" || issue.origin === "array")) {
    return [{ path, problem: "cannot be empty" }];
  }
  const found =
    SECRET_KEYS.has(path.at(-1) ?? "") || (typeof value === "string" && MAY_HOLD_SECRET.test(value))
      ? ""
      : `, but is ${shown(value)}`;
  return [{ path, problem: `must be ${expectation(facts)}${found}` }];
}

/** Where a key was last set; failing that, the group that lacks it. */
function placeOf(path: KeyPath, layers: readonly Layer[]): string {
  for (let depth = path.length; depth > 0; depth--) {
    const part = path.slice(0, depth);
    const layer = layers.findLast(({ values }) => valueAt(values, part) !== undefined);
    if (!layer) continue;
    const name = part.join(".");
    const lines = Object.entries(layer.lines ?? {});
    const line = (lines.find(([key]) => key === name) ?? lines.find(([key]) => key.startsWith(`${name}.`)))?.[1];
    return line === undefined ? `${layer.origin}: ` : `${layer.origin}:${line}: `;
  }
  return "";
}

export const describeFault = ({ path, problem }: Fault, layers: readonly Layer[]): string =>
  `${placeOf(path, layers)}${path.join(".").slice(0, 120)} ${problem}.`;
