import { isGroup, merged, nested } from "../loading/layer.ts";

export interface Change {
  /** Dotted. A list is one value. */
  key: string;
  from: unknown;
  to: unknown;
}

export function changesBetween(from: unknown, to: unknown, key = ""): Change[] {
  if (!isGroup(from) || !isGroup(to)) {
    return JSON.stringify(from ?? null) === JSON.stringify(to ?? null)
      ? []
      : [{ key, from: from ?? null, to: to ?? null }];
  }
  const names = new Set([...Object.keys(from), ...Object.keys(to)]);
  return [...names].flatMap((name) => changesBetween(from[name], to[name], key ? `${key}.${name}` : name));
}

/** The least that turns one config into another when it is laid over it. */
export const overlayOf = (base: object, next: object): object =>
  changesBetween(base, next).reduce<unknown>(
    (sofar, { key, to }) => merged(sofar, nested(key.split("."), to)),
    {},
  ) as object;

/** A changed password shows only that it has changed. */
export const withoutSecretValues = (changes: Change[]): Change[] =>
  changes.map((change) => (change.key === "mqtt.password" ? { ...change, from: "(secret)", to: "(secret)" } : change));
