import { causeOf, fileError, systemCodeOf, VirgaError } from "../../config/error.ts";
import { renameDurably } from "../../config/replace-file.ts";

/**
 * Undefined if nothing has been stored. A file that cannot be read is moved aside, so that it is never written over, and
 * the error says `what` it held and the `outcome`.
 */
export async function loadOrSetAside<Stored>(
  path: string,
  what: string,
  outcome: string,
  read: (path: string) => Promise<Stored>,
): Promise<Stored | undefined> {
  try {
    return await read(path);
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    const aside = `${path}.${Date.now()}.unreadable`;
    await renameDurably(path, aside).catch((failure) => Promise.reject(fileError("write", aside, failure)));
    const cause =
      error instanceof Error && "syscall" in error ? causeOf(error) : "it is damaged, or of a later version";
    throw new VirgaError(
      "file",
      `The stored ${what} cannot be read: ${cause}. It is kept as ${aside}, and ${outcome}.`,
    );
  }
}
