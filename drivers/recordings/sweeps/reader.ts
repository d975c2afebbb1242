// A CfRadial or ODIM file as radials. `process` and the simulator's scenes share it.
import type { Config } from "../../../config/schema/index.ts";
import { sameGates } from "../../../dsp/data/dwell.ts";
import { type FieldName, fieldEntries, type Radial } from "../../../dsp/data/radial.ts";
import { type FieldReport, MAIN_FIELDS } from "./field-report.ts";
import { type FieldMatches, matchFields, refuseUnknownNames } from "./names.ts";
import { type OpenSweepFile, openSweepFile } from "./open.ts";
import { radialsOf } from "./radials.ts";
import { type StoredSweep, Unreadable, type Warn } from "./sweep-file.ts";

/** Fixed angles this near are one cut. */
const SAME_CUT_DEG = 0.05;

/** A split cut scans one angle twice in a volume, with other gates or another PRT. */
const isSameCut = (a: Radial, b: Radial): boolean =>
  a.scan.mode === b.scan.mode &&
  Math.abs(a.scan.fixedAngleDeg - b.scan.fixedAngleDeg) < SAME_CUT_DEG &&
  sameGates(a, b) &&
  a.prtSeconds[0] === b.prtSeconds[0];

export class SweepReader {
  readonly path: string;
  readonly file: OpenSweepFile;
  /** Of the file, counted before any was picked. */
  readonly sweeps: number;
  readonly #picked: StoredSweep[];
  readonly #warn: Warn;

  /** It reads every sweep, or only the one of that number. It must be closed. */
  static async open(path: string, warn: Warn, number?: number): Promise<SweepReader> {
    return new SweepReader(path, await openSweepFile(path, warn), warn, number);
  }

  private constructor(path: string, file: OpenSweepFile, warn: Warn, number: number | undefined) {
    this.path = path;
    this.file = file;
    this.sweeps = file.sweeps[file.sweeps.length - 1].number + 1;
    this.#picked = file.sweeps.filter((sweep) => number === undefined || sweep.number === number);
    this.#warn = warn;
  }

  /** Each field as the last sweep that has it stores it. */
  matchesOf(config: Config): FieldMatches {
    return Object.fromEntries(this.#picked.flatMap((sweep) => fieldEntries(this.#matches(sweep, config))));
  }

  /** `usedOf` picks the fields that the caller uses from those that were found. It throws if there are none. */
  fieldsOf(config: Config, usedOf: (found: FieldName[]) => FieldName[]): FieldReport {
    return this.file.guarded(() => {
      if (this.#picked.length === 0) throw new Unreadable(`its sweeps are 0 to ${this.sweeps - 1}, and no other`);
      const stored = [...new Set(this.#picked.flatMap(({ fields }) => fields.map(({ name }) => name)))];
      if (stored.length === 0) throw new Unreadable("it has no field with a value for each ray and gate");
      refuseUnknownNames(stored, config.import.fields);
      const matches = this.matchesOf(config);
      const used = usedOf(fieldEntries(matches).map(([name]) => name));
      if (used.length === 0) {
        throw new Unreadable(
          `it has ${stored.join(", ")}, and no moment that Virga can use. To name one, use --set import.fields.DBZH=NAME`,
        );
      }
      const taken = Object.fromEntries(used.map((name) => [name, matches[name]?.name]));
      return {
        taken,
        missing: MAIN_FIELDS.filter((name) => !used.includes(name)),
        unused: stored.filter((name) => !Object.values(taken).includes(name)),
      };
    });
  }

  /** The radials of each sweep in turn; one that is too large to hold comes in parts. A volume ends where its first cut comes again. */
  *read(config: Config): Generator<Radial[]> {
    let [start, volume]: [Radial | undefined, number] = [undefined, 0];
    for (const sweep of this.#picked) {
      const radials = this.file.guarded(() => radialsOf(sweep, this.#matches(sweep, config), config, this.#warn));
      const middle = radials[radials.length >> 1];
      if (!middle) continue;
      if (start && start.scan.sweep !== sweep.number && isSameCut(start, middle))
        [start, volume] = [middle, volume + 1];
      start ??= { ...middle };
      for (const radial of radials) radial.scan = { ...radial.scan, volume };
      yield radials;
    }
    if (!start) this.file.guarded(() => refuse("none of its rays has a direction"));
  }

  close(): void {
    this.file.close();
  }

  #matches({ fields }: StoredSweep, config: Config): FieldMatches {
    return matchFields(fields, config.import.fields, this.file.isOurs);
  }
}

function refuse(cause: string): never {
  throw new Unreadable(cause);
}
