// How the modes and the receivers bring their names and their own keys to the schema.
import type { z } from "zod";
import * as builders from "./keys.ts";

export type KeyBuilders = typeof builders;

/** Makes a section. It is handed the builders, since the loop's threads load descriptions but not zod. */
export type OwnKeys = (builders: KeyBuilders) => z.ZodType;

type Registry = Record<string, { keys: OwnKeys | undefined }>;

type SectionName<Name> = Name extends `${infer Head}-${infer Tail}` ? `${Head}_${SectionName<Tail>}` : Name;

type Sections<All extends Registry> = {
  [Name in keyof All & string as All[Name]["keys"] extends OwnKeys ? SectionName<Name> : never]: ReturnType<
    NonNullable<All[Name]["keys"]>
  >;
};

export const namesOf = <Name extends string>(registry: Record<Name, unknown>) =>
  Object.keys(registry) as [Name, ...Name[]];

/** The section of each that has keys, under its name with `_` for `-`. */
export const sectionsOf = <All extends Registry>(registry: All) =>
  Object.fromEntries(
    Object.entries(registry).flatMap(([name, { keys }]) => (keys ? [[name.replaceAll("-", "_"), keys(builders)]] : [])),
  ) as Sections<All>;
