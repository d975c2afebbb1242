// The files that `virga process` is asked to read.
import { readdirSync, type Stats, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileError, ifPossible, VirgaError } from "../../../config/error.ts";

export const MOST_INPUTS = 100_000;

/** Hidden files, and what lies beside recordings: truths, configs, notes, pictures and checksums. */
const SIDE_FILE = /^\.|\.(jsonl?|ya?ml|md|txt|csv|log|png|jpe?g|pdf|md5|sha256)$|^(readme|thumbs\.db|desktop\.ini)$/i;

export const statsOf = (path: string): Stats | undefined => ifPossible(() => statSync(path));

const byName = new Intl.Collator("en", { numeric: true }).compare;

function filesIn(folder: string, note: (message: string) => void): string[] {
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => !SIDE_FILE.test(name));
  } catch (error) {
    throw fileError("read", folder, error);
  }
  const paths = names.sort(byName).map((name) => join(folder, name));
  // A broken link is kept, so that it is reported. A pipe is not, since it might never end.
  const files = paths.filter((path) => statsOf(path)?.isFile() !== false);
  if (files.length < paths.length) note(`The folders within ${folder} are not read. Name each one that you want.`);
  return files;
}

/** A folder stands for its files, by name. A file that is named twice is read once, and so is a SigMF pair. */
export function inputsOf(paths: readonly string[], note: (message: string) => void): string[] {
  const all = paths.flatMap((path) => (statsOf(path)?.isDirectory() ? filesIn(path, note) : path));
  const inputs = new Map<string, string>();
  for (const path of all) {
    const key = resolve(path).replace(/\.sigmf-(meta|data)$/i, ".sigmf-meta");
    if (!inputs.has(key)) inputs.set(key, path);
  }
  if (inputs.size === 0) throw new VirgaError("usage", `There is no recording or sweep file in ${paths.join(" or ")}.`);
  if (inputs.size > MOST_INPUTS)
    throw new VirgaError("usage", `That is ${inputs.size} files, and the limit is ${MOST_INPUTS} at a time.`);
  return [...inputs.values()];
}
