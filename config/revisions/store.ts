import { appendFile, readFile, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { z } from "zod";
import { causeOf, systemCodeOf } from "../error.ts";
import { LIMITS } from "../limits.ts";
import { isNestedDeeper, listOf } from "../loading/untrusted.ts";
import { renameDurably, replaceFile, syncFolder } from "../replace-file.ts";

const FORMAT_VERSION = 1;
export const KEPT_REVISIONS = 50;
const AUDIT_BYTES = 1 << 20;
/** Room for every kept revision to be the largest that can be pushed, and indented. */
const MOST_FILE_BYTES = 32 << 20;
/** An overlay lies three levels down. */
const MOST_LEVELS = LIMITS.configDepth + 4;

const revisionSchema = z
  .object({
    number: z.int(),
    revision: z.string(),
    time: z.string(),
    by: z.string(),
    /** The keys that it changed. */
    keys: listOf(z.string(), LIMITS.configValues),
    /** What is laid over the radar's own config. */
    overlay: z.record(z.string(), z.unknown()),
    /** The number that was in force before it. */
    after: z.int(),
    /** Where a rollback from it goes, or null for nowhere. For a rollback, that is further back than `after`. */
    back: z.int().nullable().optional(),
    outcome: z.enum(["trial", "accepted", "undone"]),
    reason: z.string().optional(),
  })
  // Going back must come to an end.
  .refine(({ number, after, back }) => after < number && (back ?? 0) < number);

const storedSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  /** The last that passed its trial. 0 is the radar's own config. */
  accepted: z.int(),
  /** Starts since then that did not end in a clean stop. Null once it has run long enough to be trusted. */
  roughStarts: z.int().nullable(),
  /** A copy: the transmitter keeps its own mark. */
  isStandby: z.boolean(),
  revisions: listOf(revisionSchema, 20 * KEPT_REVISIONS),
});

export type Revision = z.output<typeof revisionSchema>;
export type Stored = z.output<typeof storedSchema>;

const EMPTY: Stored = { version: FORMAT_VERSION, accepted: 0, roughStarts: null, isStandby: false, revisions: [] };

async function readStored(path: string): Promise<Stored> {
  if ((await stat(path)).size > MOST_FILE_BYTES) throw new RangeError("too large");
  const json = await readFile(path, "utf8");
  if (isNestedDeeper(json, MOST_LEVELS)) throw new RangeError("too deep");
  return storedSchema.parse(JSON.parse(json));
}

/** The pushed configs, in one file that is replaced whole, and an audit trail beside it. With no folder, it is only in memory. */
export class RevisionStore {
  state: Stored = EMPTY;
  /** Why what was stored could not be used. */
  damage: string | undefined;
  readonly #folder: string | undefined;
  #queue = Promise.resolve();

  static async open(stateFolder: string | undefined): Promise<RevisionStore> {
    const store = new RevisionStore(stateFolder && join(stateFolder, "config"));
    if (!store.#folder) return store;
    const path = join(store.#folder, "revisions.json");
    try {
      store.state = await readStored(path);
    } catch (error) {
      if (systemCodeOf(error) === "ENOENT") return store;
      const cause = systemCodeOf(error) ? causeOf(error) : "they are damaged, or of a later version";
      const aside = `${path}.${Date.now()}.unreadable`;
      const kept = await renameDurably(path, aside).then(
        () => ` They are kept as ${aside}.`,
        () => "",
      );
      store.damage = `The stored revisions cannot be read: ${cause}.${kept}`;
    }
    return store;
  }

  private constructor(folder: string | undefined) {
    this.#folder = folder;
  }

  get isOnDisk(): boolean {
    return this.#folder !== undefined;
  }

  /** Writes are made in turn. One that fails throws, and its change goes to the disk with the next. */
  save(change: Partial<Omit<Stored, "version">>): Promise<void> {
    this.state = { ...this.state, ...change };
    const [folder, text] = [this.#folder, JSON.stringify(this.state, null, 1)];
    const done = this.#queue.then(() => (folder ? replaceFile(join(folder, "revisions.json"), text) : undefined));
    this.#queue = done.catch(() => {});
    return done;
  }

  /** Resolves once every write so far has ended. */
  idle(): Promise<void> {
    return this.#queue;
  }

  /** Keeps the latest two megabytes. It does not throw. */
  async audit(entry: Record<string, unknown>): Promise<void> {
    if (!this.#folder) return;
    const path = join(this.#folder, "..", "audit.jsonl");
    const line = `${JSON.stringify({ version: FORMAT_VERSION, time: new Date().toISOString(), ...entry })}\n`;
    this.#queue = this.#queue
      .then(async () => {
        await appendFile(path, line, { flush: true });
        const { size } = await stat(path);
        if (size > AUDIT_BYTES) await renameDurably(path, `${path}.1`);
        else if (size === Buffer.byteLength(line)) await syncFolder(dirname(path));
      })
      .catch(() => {
        // The log has it too.
      });
    await this.#queue;
  }
}
