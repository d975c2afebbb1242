// Which names in a folder are a site's own: `<site>_<time><label>.<extension>`, and the drafts of those.
import { stemOfDraft } from "../../drivers/files/drafts.ts";

const TIME = String.raw`\d{8}T\d{6}\.\d{3}Z`;
/** The first release cut a name to this length in its draft's. */
const CUT_LENGTH = 60;

export const stemOf = (site: string, unixSeconds: number): string =>
  `${site}_${new Date(Math.round(1000 * unixSeconds)).toISOString().replace(/[-:]/g, "")}`;

export const ownNames = (site: string, extensions: string[]): RegExp =>
  new RegExp(`^${site.replaceAll(".", "\\.")}_${TIME}[\\w-]*\\.(${extensions.join("|")})$`);

/** Whether some ending makes it a name of that site's. */
function mayBegin(cut: string, site: string, extensions: string[]): boolean {
  const [isOwn, timed] = [ownNames(site, extensions), cut + stemOf(site, 0).slice(cut.length)];
  return extensions.some((extension) =>
    Array.from({ length: extension.length + 2 }, (_, kept) => timed + `.${extension}`.slice(kept)).some((name) =>
      isOwn.test(name),
    ),
  );
}

/** The site's drafts among a folder's names. One that was cut short is left out if another site there could have made it. */
export function ownDrafts(names: string[], site: string, extensions: string[]): string[] {
  const [isOwn, anySite] = [ownNames(site, extensions), new RegExp(`^\\.?([\\w.-]+)_${TIME}`)];
  const sites = new Set(names.flatMap((name) => anySite.exec(name)?.[1] ?? []));
  const others = [...sites].filter((other) => other !== site);
  return names.filter((name) => {
    const stem = stemOfDraft(name) ?? "";
    if (isOwn.test(stem)) return true;
    const couldBeOf = (owner: string) => mayBegin(stem, owner, extensions);
    return stem.length === CUT_LENGTH && couldBeOf(site) && !others.some(couldBeOf);
  });
}
