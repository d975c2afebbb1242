import type { Fault, KeyPath } from "../rules/fault.ts";

/** Settings from one source, not yet checked. It is plain data, so it can be sent to another thread. */
export interface Layer {
  /** The source, as errors name it. */
  origin: string;
  values: object;
  /** Line of each dotted key, for a file. */
  lines?: Record<string, number>;
  /** Values of a file that may not have been read as they were meant. */
  doubts?: Fault[];
}

export const isGroup = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function valueAt(values: unknown, path: KeyPath): unknown {
  let value = values;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = Reflect.get(value, key);
  }
  return value;
}

/** Groups merge key by key. A list replaces a list, but a group with numbers for keys changes those items. */
export function merged(base: unknown, change: unknown): unknown {
  if (change === undefined) return base;
  if (!isGroup(change)) return change;
  if (Array.isArray(base) && Object.keys(change).every((key) => /^\d+$/.test(key) && Number(key) <= base.length)) {
    const items = [...base];
    for (const [key, value] of Object.entries(change)) items[Number(key)] = merged(items[Number(key)], value);
    return items;
  }
  const group = new Map(Object.entries(isGroup(base) ? base : {}));
  for (const [key, value] of Object.entries(change)) group.set(key, merged(group.get(key), value));
  return Object.fromEntries(group);
}

/** `{a: {b: value}}` from `["a", "b"]`. */
export const nested = (path: KeyPath, value: unknown): unknown =>
  path.reduceRight((inner, key) => ({ [key]: inner }), value);
