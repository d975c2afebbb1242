// The site, as files name and place it.
import type { Config } from "../../config/schema/index.ts";

/** The nearest valid `site.id` to a name in a file, if there is one. */
export const siteIdOf = (name: string): string | undefined =>
  name
    .trim()
    .replace(/[^A-Za-z0-9._-]+/g, "-")
    .replace(/^[^A-Za-z0-9]+/, "")
    .slice(0, 64) || undefined;

/** What to tell the user of a file that cannot be put on a map. */
export function positionWarningOf({ site }: Config): string | undefined {
  const keys = (["latitude_deg", "longitude_deg", "altitude_m"] as const).filter((key) => site[key] === null);
  if (keys.length === 0) return undefined;
  return (
    "The site's position is not known, so other tools cannot georeference what is written. " +
    `Set ${keys.map((key) => `site.${key}`).join(", ")} in the config, or with --set.`
  );
}
