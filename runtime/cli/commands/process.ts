import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { describeFields } from "../../../drivers/recordings/sweeps/field-report.ts";
import { EchoMapStore } from "../../radar/storage/echo-map-store.ts";
import { inputsOf, statsOf } from "../../tools/process/inputs.ts";
import { InputFailure, JobRunner, type Reporter, type Summary } from "../../tools/process/job.ts";
import { type Job, jobsOf, type OutputOptions, type Writer, writerFor } from "../../tools/process/outputs.ts";
import { writingFiles } from "../interruption.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, LiveLine, printable, printJson } from "../terminal.ts";

/** Most sweeps have a few specks whose fold is unknown, and those are not worth a note. */
const LEAST_NOTED_FOLD_SHARE = 0.05;

interface ProcessOptions extends SettingOptions, OutputOptions {
  stateDir?: string;
  json?: boolean;
}

/** What `--json` says of one input. */
type Result = { input: string } & ({ error: string } | ({ out: string; pictures?: string[] } & Summary));

/** One run of the command. With several inputs, each line names its own, and a bad one stops no other. */
class Run {
  readonly results: Result[] = [];
  readonly #options: ProcessOptions;
  readonly #settings: Settings;
  readonly #isMany: boolean;
  readonly #line = new LiveLine(process.stderr);
  #writer: Writer | undefined;

  constructor(options: ProcessOptions, isMany: boolean) {
    this.#options = options;
    this.#settings = settingsOf(options);
    this.#isMany = isMany;
  }

  readonly discard = (): void => {
    this.#line.clear();
    this.#writer?.discard();
  };

  async do(job: Job, breathe: () => Promise<void>): Promise<void> {
    const failed = new Set<string>();
    const fail = (input: string, error: unknown) => {
      if (!this.#isMany) throw error;
      failed.add(input);
      const cause = causeOf(error);
      this.results.push({ input, error: cause });
      this.#tell("error", cause.includes(input) ? undefined : input, cause);
    };
    try {
      if (job.refusal) throw new VirgaError("usage", job.refusal);
      await this.#write(job, breathe, fail);
    } catch (error) {
      if (job.inputs.length > 1) throw error;
      if (failed.size === 0) fail(job.inputs[0], error);
    } finally {
      this.discard();
    }
  }

  async #write(job: Job, breathe: () => Promise<void>, fail: (input: string, error: unknown) => void): Promise<void> {
    const writer = await writerFor(job, this.#options);
    this.#writer = writer;
    const echoMaps = new EchoMapStore(this.#options.stateDir, false);
    const mapFault = await echoMaps.load().catch(causeOf);
    const runner = new JobRunner(writer, this.#settings, echoMaps.map, this.#reporter(breathe));
    const done: { input: string; summary: Summary }[] = [];
    for (const input of job.inputs) {
      try {
        await runner.add(input);
        done.push({ input, summary: runner.summary });
      } catch (error) {
        if (!(error instanceof InputFailure)) throw error;
        fail(input, error.cause);
      }
    }
    if (done.length === 0) return;
    if (mapFault) runner.warn(mapFault);
    this.#line.clear();
    this.#line.showProgress(1, `writing ${job.out}`);
    await runner.commit();
    this.#line.clear();
    await echoMaps.save();
    const pictures = writer.paths;
    for (const { input, summary } of done) this.results.push({ input, out: job.out, pictures, ...summary });
    this.#noteFolds(job, runner.folds);
    if (!this.#options.json) this.#print(job, done, pictures);
  }

  #reporter(breathe: () => Promise<void>): Reporter {
    let described = "";
    return {
      warning: (input, message) => this.#tell("warning", input, message),
      fields: (input, report) => {
        const description = describeFields(report);
        if (description !== described) this.#tell("note", input, description);
        described = description;
      },
      progress: (input, share, radials) => {
        this.#line.showProgress(share, `${counted(radials, "radial")}${this.#isMany ? ` of ${printable(input)}` : ""}`);
        return breathe();
      },
    };
  }

  /** A file's own names may be in the message, so it is made safe for a terminal. */
  #tell(kind: "error" | "warning" | "note", input: string | undefined, message: string): void {
    this.#line.clear();
    console.error(printable(`${kind}: ${this.#isMany && input ? `${input}: ` : ""}${message}`));
  }

  /** It is a note and not a warning, because nothing is wrong with the recording. */
  #noteFolds({ out }: Job, { known, unknown }: JobRunner["folds"]): void {
    const share = unknown / Math.max(known + unknown, 1);
    if (share < LEAST_NOTED_FOLD_SHARE) return;
    this.#tell(
      "note",
      out,
      `${Math.round(100 * share)}% of the velocities have an unknown fold, so they have no VRADDH and give no wind. ` +
        "Echo over more azimuths, in the same sweep or an earlier one, would settle it. So would a staggered or dual PRF.",
    );
  }

  #print({ out }: Job, done: { summary: Summary }[], pictures: string[] | undefined): void {
    const total = (key: "radials" | "sweeps" | "more_warnings" | "lost_pulses" | "lost_bytes") =>
      done.reduce((sum, { summary }) => sum + summary[key], 0);
    if (total("more_warnings") > 0)
      this.#tell("warning", out, `${total("more_warnings")} more warnings were not shown.`);
    const read = `${counted(total("radials"), "radial")} in ${counted(total("sweeps"), "sweep")}`;
    const { sweep } = this.#options;
    const drawn = pictures
      ? `${counted(pictures.length, "picture")}: ${[...new Set([pictures[0], pictures.at(-1)])].join(" to ")}`
      : `sweep ${sweep ?? 0} in ${out}`;
    if (/\.png$/i.test(out)) console.log(`Read ${read}, and drew ${drawn}.`);
    else if (typeof sweep === "number") console.log(`Read ${read}, and wrote sweep ${sweep} to ${out}.`);
    else console.log(`Wrote ${read} to ${out}.`);
    if (total("lost_pulses") + total("lost_bytes") === 0) return;
    console.error(
      `Lost: ${counted(total("lost_pulses"), "pulse")} missing or unused, ${counted(total("lost_bytes"), "byte")} unreadable.`,
    );
  }
}

export async function processFiles(paths: string[], options: ProcessOptions): Promise<void> {
  const isMany = paths.length > 1 || statsOf(paths[0])?.isDirectory() === true;
  const run = new Run(options, isMany);
  const inputs = inputsOf(paths, (message) => console.error(`note: ${message}`));
  const jobs = jobsOf(inputs, isMany, options);
  await writingFiles(run.discard, async (breathe) => {
    for (const job of jobs) await run.do(job, breathe);
  });
  const failed = run.results.filter((result) => "error" in result).length;
  if (options.json) printJson(isMany ? { files: run.results, failed } : run.results[0]);
  if (failed > 0)
    throw new VirgaError("recording", `${failed} of ${counted(inputs.length, "file")} could not be processed.`);
}
