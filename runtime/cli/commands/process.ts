import { statSync } from "node:fs";
import { basename, extname } from "node:path";
import { causeOf, fileError, VirgaError } from "../../../config/error.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import { Chain } from "../../../dsp/chain.ts";
import { copyOf } from "../../../dsp/data/radial.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { messageOf, phaseFindingOf } from "../../../dsp/products/phase-findings.ts";
import { foldCountsOf } from "../../../dsp/wind/tracers.ts";
import { JsonLinesWriter } from "../../files/json-lines.ts";
import { InstrumentTally } from "../../radar/health/instrument.ts";
import { Products } from "../../radar/products/products.ts";
import type { ProductOutput } from "../../radar/products/protocol.ts";
import { EchoMapStore } from "../../radar/storage/echo-map-store.ts";
import { VERSION } from "../../system/version.ts";
import { writingFiles } from "../interruption.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, LiveLine, printJson } from "../terminal.ts";

const WARNINGS_SHOWN = 20;
/** Most sweeps have a few specks whose fold is unknown, and those are not worth a note. */
const LEAST_NOTED_FOLD_SHARE = 0.05;

interface ProcessOptions extends SettingOptions {
  out: string;
  field?: string;
  sweep?: number;
  stateDir?: string;
  json?: boolean;
}

interface Summary {
  radials: number;
  sweeps: number;
  kernels: KernelName | undefined;
  lost_pulses: number;
  lost_bytes: number;
  warnings: string[];
  more_warnings: number;
}

async function writerFor(input: string, { out, field, sweep }: ProcessOptions): Promise<RadialWriter> {
  const extension = extname(out).toLowerCase();
  if (extension === ".png") return new (await import("../../console/picture/png.ts")).PngWriter(out, field, sweep);
  if (field !== undefined || sweep !== undefined)
    throw new VirgaError("usage", "--field and --sweep are for an --out that ends in .png.");
  if (extension === ".jsonl") return new JsonLinesWriter(out);
  const source = `Virga ${VERSION}, from ${basename(input)}`;
  if (extension === ".nc")
    return new (await import("../../../drivers/recordings/cfradial/writer.ts")).CfRadialWriter(out, source);
  if (extension === ".h5")
    return new (await import("../../../drivers/recordings/odim/writer.ts")).OdimWriter(out, source);
  throw new VirgaError("usage", `--out must end in .jsonl, .nc, .h5 or .png, and ${out} does not.`);
}

function inputBytes(input: string, out: string): number {
  try {
    const [from, to] = [statSync(input), statSync(out, { throwIfNoEntry: false })];
    if (from.ino === to?.ino && from.dev === to.dev) throw new VirgaError("usage", `--out would overwrite ${input}.`);
    return from.size;
  } catch (error) {
    throw fileError("read", input, error);
  }
}

function printSummary(summary: Summary, { out, sweep = 0 }: ProcessOptions): void {
  if (summary.more_warnings > 0) console.error(`warning: ${summary.more_warnings} more warnings were not shown.`);
  const read = `${counted(summary.radials, "radial")} in ${counted(summary.sweeps, "sweep")}`;
  console.log(/\.png$/i.test(out) ? `Read ${read}, and drew sweep ${sweep} in ${out}.` : `Wrote ${read} to ${out}.`);
  if (summary.lost_pulses + summary.lost_bytes === 0) return;
  console.error(
    `Lost: ${counted(summary.lost_pulses, "pulse")} missing or unused, ${counted(summary.lost_bytes, "byte")} unreadable.`,
  );
}

/** It is a note and not a warning, because nothing is wrong with the recording. */
function noteUnknownFolds({ known, unknown }: ReturnType<typeof foldCountsOf>): void {
  const share = unknown / Math.max(known + unknown, 1);
  if (share < LEAST_NOTED_FOLD_SHARE) return;
  console.error(
    `note: ${Math.round(100 * share)}% of the velocities have an unknown fold, so they have no VRADDH and give no wind. ` +
      "Echo over more azimuths, in the same sweep or an earlier one, would settle it. So would a staggered or dual PRF.",
  );
}

export async function processRecording(input: string, options: ProcessOptions): Promise<void> {
  const reader = openRecording(input, settingsOf(options));
  const totalBytes = inputBytes(reader.dataPath, options.out);
  const writer = await writerFor(input, options);
  const line = new LiveLine(process.stderr);
  const summary: Summary = {
    radials: 0,
    sweeps: 0,
    kernels: undefined,
    lost_pulses: 0,
    lost_bytes: 0,
    warnings: [],
    more_warnings: 0,
  };
  const faults = new InstrumentTally();
  const folds = { known: 0, unknown: 0 };
  const warn = (message: string) => {
    if (summary.warnings.length === WARNINGS_SHOWN) return void summary.more_warnings++;
    summary.warnings.push(message);
    line.clear();
    console.error(`warning: ${message}`);
  };

  const echoMaps = new EchoMapStore(options.stateDir, false);
  await echoMaps.load().catch((error) => warn(causeOf(error)));

  const discard = () => {
    line.clear();
    writer.discard();
  };
  await writingFiles(discard, async (breathe) => {
    let current: { chain: Chain; products: Products } | undefined;
    const warnedFaults = new Set<string>();
    const output: ProductOutput = {
      sweep(radials, config) {
        const { known, unknown } = foldCountsOf(radials);
        folds.known += known;
        folds.unknown += unknown;
        for (const radial of radials) writer.add(radial, config);
        const finding = phaseFindingOf(radials);
        if (!finding || warnedFaults.has(finding.kind)) return;
        warnedFaults.add(finding.kind);
        warn(messageOf(finding));
      },
      product: (product) => writer.addProduct?.(product),
      notice: warn,
      beamFault: (message) => message === null || summary.warnings.includes(message) || warn(message),
    };
    for (const item of reader) {
      if (item.kind === "config") {
        const { kernels, warning } = selectKernels(item.config.processing.kernels);
        if (warning && !current) warn(warning);
        current?.products.reconfigure(item.config);
        current = {
          chain: new Chain(item.config, kernels, current?.chain),
          products: current?.products ?? new Products(item.config, output),
        };
        current.chain.learnInto(echoMaps.map);
        current.chain.onNotice = (message) => summary.warnings.includes(message) || warn(message);
        summary.kernels = kernels.name;
      } else if (item.kind === "notice") {
        summary.lost_pulses += item.notice.lostPulses ?? 0;
        summary.lost_bytes += item.notice.lostBytes ?? 0;
        warn(item.notice.message);
      } else if (current) {
        for (const radial of current.chain.process(item.dwell)) {
          current.products.add(copyOf(radial));
          faults.add(radial);
          summary.radials++;
        }
        summary.sweeps = item.dwell.scan.sweep + 1;
      }
      line.showProgress(reader.positionBytes / totalBytes, counted(summary.radials, "radial"));
      await breathe();
    }
    current?.products.finish(true);
    line.clear();
    line.showProgress(1, `writing ${options.out}`);
    await writer.commit();
  });
  await echoMaps.save();
  noteUnknownFolds(folds);
  if (options.json) printJson({ out: options.out, ...summary, instrument: faults.report() });
  else printSummary(summary, options);
}
