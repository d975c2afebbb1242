// Where `virga process` writes: one file for all that it reads, or a folder with a file for each.
import { mkdirSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { fileError, VirgaError } from "../../../config/error.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import { JsonLinesWriter } from "../../files/json-lines.ts";
import { VERSION } from "../../system/version.ts";
import { statsOf } from "./inputs.ts";
import { OneSweep } from "./one-sweep.ts";

const FORMATS = ["jsonl", "nc", "h5", "png"];

export interface OutputOptions {
  out: string;
  format?: string;
  field?: string;
  sweep?: number | "all";
}

/** One output, and the files that go into it. */
export interface Job {
  inputs: string[];
  out: string;
  /** Why it must not be done. */
  refusal?: string;
}

/** A writer of many files finishes each while the reading goes on. */
export type Writer = RadialWriter & {
  drain?(): Promise<void>;
  readonly paths?: string[];
};

const formatOf = (path: string): string => extname(path).slice(1).toLowerCase();
const stemOf = (path: string): string => basename(path, extname(path));

function identityOf(path: string): string | undefined {
  const stats = statsOf(path);
  return stats && `${stats.dev} ${stats.ino}`;
}

function checkFormat(format: string, { out, field }: OutputOptions): void {
  if (format !== "png" && field !== undefined)
    throw new VirgaError("usage", "--field is for an --out that ends in .png, or for --format png.");
  if (!FORMATS.includes(format))
    throw new VirgaError(
      "usage",
      `--out must end in .jsonl, .nc, .h5 or .png, or in / for a folder, and ${out} does not.`,
    );
}

/** Each file takes its input's name. Inputs that differ only in their extension keep it. */
function jobsInFolder(inputs: string[], options: OutputOptions): Job[] {
  const { out, field, sweep, format = (field ?? sweep) === undefined ? "nc" : "png" } = options;
  checkFormat(format, options);
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw statsOf(out)
      ? new VirgaError("usage", `${out} is a file, and not a folder.`)
      : fileError("write", out, error);
  }
  const counts = new Map<string, number>();
  for (const input of inputs) counts.set(stemOf(input), (counts.get(stemOf(input)) ?? 0) + 1);
  const owners = new Map<string, string>();
  return inputs.map((input) => {
    const path = join(out, `${counts.get(stemOf(input)) === 1 ? stemOf(input) : basename(input)}.${format}`);
    const owner = owners.get(path);
    if (owner === undefined) owners.set(path, input);
    return { inputs: [input], out: path, refusal: owner && `${input} would go to ${path}, as ${owner} does.` };
  });
}

export function jobsOf(inputs: string[], isMany: boolean, options: OutputOptions): Job[] {
  const { out, format } = options;
  const isFile = FORMATS.includes(formatOf(out)) && !out.endsWith("/");
  const isFolder =
    !isFile && (out.endsWith("/") || format !== undefined || statsOf(out)?.isDirectory() || (isMany && !extname(out)));
  if (!isFolder) checkFormat(formatOf(out), options);
  if (!isFolder && format !== undefined && format !== formatOf(out))
    throw new VirgaError("usage", `--format is ${format}, but ${out} ends in .${formatOf(out)}.`);
  const byIdentity = new Map(inputs.map((input) => [identityOf(input) ?? "", input]));
  return (isFolder ? jobsInFolder(inputs, options) : [{ inputs, out }]).map((job) => {
    const lost = byIdentity.get(identityOf(job.out) ?? "none");
    return lost === undefined ? job : { ...job, refusal: `--out would overwrite ${lost}.` };
  });
}

async function dataWriterFor({ inputs, out }: Job): Promise<RadialWriter> {
  if (formatOf(out) === "jsonl") return new JsonLinesWriter(out);
  const source = `Virga ${VERSION}, from ${basename(inputs[0])}${inputs.length > 1 ? ` and ${inputs.length - 1} more` : ""}`;
  return formatOf(out) === "nc"
    ? new (await import("../../../drivers/recordings/cfradial/writer.ts")).CfRadialWriter(out, source)
    : new (await import("../../../drivers/recordings/odim/writer.ts")).OdimWriter(out, source);
}

export async function writerFor(job: Job, { field, sweep }: OutputOptions): Promise<Writer> {
  if (formatOf(job.out) !== "png") {
    const writer = await dataWriterFor(job);
    return typeof sweep === "number" ? new OneSweep(writer, sweep) : writer;
  }
  return sweep === "all"
    ? new (await import("../../console/picture/png-series.ts")).PngSeries(job.out, field)
    : new (await import("../../console/picture/png.ts")).PngWriter(job.out, field, sweep ?? 0);
}
