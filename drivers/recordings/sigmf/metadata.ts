// SigMF 1.x: a JSON file of metadata beside a file of raw samples.
import { z } from "zod";
import { causeOf, VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import { isSetByUser, type Settings } from "../../../config/loading/resolve.ts";
import { listOf } from "../../../config/loading/untrusted.ts";
import type { Config } from "../../../config/schema/index.ts";
import { interleavedFormat, type ScalarFormat, type StreamFormat } from "../../receiver/stream/format.ts";
import { type Dataset, openSigmfFiles } from "./files.ts";

const MOST_CAPTURES = 100_000;
const whole = z.int().nonnegative();

const geolocation = z.object({ coordinates: listOf(z.number(), 4).pipe(z.array(z.number()).min(2)) }).optional();

/** SigMF's times are UTC, and many writers leave the Z off. */
function unixSecondsOf(text: string): number {
  const [, time, zone] = /^(\d{4}-\d\d-\d\d[T ][\d:.]+?)Z?(Z|[+-]\d\d:?\d\d)?$/i.exec(text) ?? [];
  return Date.parse(`${time?.replace(" ", "T")}${zone ?? "Z"}`) / 1000;
}

const metadataSchema = z.object({
  global: z.object({
    "core:datatype": z.string(),
    "core:sample_rate": z.number().min(1e3).max(1e9),
    "core:num_channels": whole.min(1).max(16).default(1),
    "core:offset": whole.default(0),
    "core:trailing_bytes": whole.default(0),
    "core:dataset": z.string().optional(),
    "core:geolocation": geolocation,
  }),
  captures: listOf(
    z.object({
      "core:sample_start": whole.default(0),
      "core:global_index": whole.optional(),
      "core:header_bytes": whole.default(0),
      "core:frequency": z.number().optional(),
      "core:datetime": z
        .string()
        .transform(unixSecondsOf)
        .pipe(z.number("must be a time such as 2025-06-01T12:00:00Z"))
        .optional(),
      "core:geolocation": geolocation,
    }),
    MOST_CAPTURES,
  ).default([]),
});

/** A stretch of samples with no break in it. */
interface Capture {
  headerBytes: number;
  /** Infinite for the last. */
  scans: number;
  /** Undefined if the file gives no time at all. */
  unixSeconds: number | undefined;
  /** Whether samples may be missing before it. */
  followsBreak: boolean;
}

type SampleType = Pick<ScalarFormat, "kind" | "storageBits" | "isBigEndian">;

export interface SigmfMetadata extends Dataset {
  sampleRateHz: number;
  channels: number;
  sampleType: SampleType;
  trailingBytes: number;
  frequencyHz: number | undefined;
  /** Longitude, latitude and perhaps altitude. */
  coordinates: number[];
  captures: Capture[];
}

/** Compressed archives count, so that they are refused for what they are. */
export const isSigmf = (path: string): boolean => /\.sigmf(-meta|-data|(\.tar)?(\.(gz|xz|bz2|zst|zip))?)$/i.test(path);

/** A `core:datatype`, or what is wrong with it. */
function sampleTypeOf(datatype: string): SampleType | string {
  const [, domain, letter, bits, order] = /^([cr])([fiu])(8|16|32|64)(?:_(le|be))?$/.exec(datatype) ?? [];
  if (domain === "r") return "which is real-valued. Virga needs complex samples, I and Q";
  if (!domain || (letter === "f" ? Number(bits) < 32 : bits === "64"))
    return "and Virga reads cu8, ci8, cu16, ci16, cu32, ci32, cf32 and cf64";
  if (!order && bits !== "8") return `which states no byte order. Write ${datatype}_le or ${datatype}_be`;
  const kind = letter === "f" ? "float" : letter === "i" ? "signed" : "unsigned";
  return { kind, storageBits: Number(bits) as SampleType["storageBits"], isBigEndian: order === "be" };
}

function parsed(text: string, path: string): z.output<typeof metadataSchema> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new VirgaError("recording", `${path} is not JSON: ${causeOf(error)}.`);
  }
  const { data, error } = metadataSchema.safeParse(value);
  if (data) return data;
  const [{ path: keys, message }] = error.issues;
  throw new VirgaError("recording", `${path} is not SigMF that Virga can use: ${keys.join(".")}: ${message}.`);
}

export function readSigmfMetadata(path: string): SigmfMetadata {
  const { metaName, text, datasetOf } = openSigmfFiles(path);
  const refusal = (problem: string) => new VirgaError("recording", `${metaName} ${problem}.`);
  const { global, captures: listed } = parsed(text, metaName);
  const sampleType = sampleTypeOf(global["core:datatype"]);
  if (typeof sampleType === "string") throw refusal(`holds ${global["core:datatype"].slice(0, 20)}, ${sampleType}`);
  const frequencies = new Set(listed.flatMap((capture) => capture["core:frequency"] ?? []));
  if (frequencies.size > 1)
    throw refusal("changes its frequency from capture to capture. Split it into one file for each");

  const sampleRateHz = global["core:sample_rate"];
  // Indices are absolute when a recording is split over several files, but some writers count from each file's start.
  const offset = (listed[0]?.["core:sample_start"] ?? 0) >= global["core:offset"] ? global["core:offset"] : 0;
  const starts = listed.map((capture) => capture["core:sample_start"] - offset);
  if (starts.some((start, at) => start < starts[at - 1])) throw refusal("lists its captures out of order");
  let previous: { index: number; start: number; unixSeconds: number | undefined } | undefined;
  const captures = listed.map((capture, at) => {
    const expectedIndex = previous ? previous.index + starts[at] - previous.start : starts[at];
    const index = capture["core:global_index"] ?? expectedIndex;
    const reckoned = (previous?.unixSeconds ?? Number.NaN) + (index - (previous?.index ?? 0)) / sampleRateHz;
    const stated = capture["core:datetime"] ?? Number.NaN;
    const unixSeconds = [stated, reckoned].find(Number.isFinite);
    if (Math.abs(unixSeconds ?? 0) > LIMITS.lastUnixSeconds)
      throw refusal(`puts capture ${at} outside the calendar. Check its core:global_index`);
    previous = { index, start: starts[at], unixSeconds };
    const followsBreak = at > 0 && (index !== expectedIndex || Math.abs(stated - reckoned) > 0.002);
    const scans = (starts[at + 1] ?? Number.POSITIVE_INFINITY) - (at === 0 ? 0 : starts[at]);
    return { headerBytes: capture["core:header_bytes"], scans, unixSeconds, followsBreak };
  });
  const only = { headerBytes: 0, scans: Number.POSITIVE_INFINITY, unixSeconds: undefined, followsBreak: false };
  return {
    ...datasetOf(global["core:dataset"]),
    sampleRateHz,
    channels: global["core:num_channels"],
    sampleType,
    trailingBytes: global["core:trailing_bytes"],
    frequencyHz: [...frequencies][0] || undefined,
    coordinates: (listed[0]?.["core:geolocation"] ?? global["core:geolocation"])?.coordinates ?? [],
    captures: captures.length > 0 ? captures : [only],
  };
}

/** An unsigned type's zero is half its range, as the sigmf Python library has it. */
export function sigmfFormat({ channels, sampleType }: SigmfMetadata, config: Config, settings: Settings): StreamFormat {
  // The key's default is for 16-bit words. A wider word is full unless the user says otherwise.
  const isFull = sampleType.storageBits > 16 && !isSetByUser(settings, ..."receiver.replay.adc_bits".split("."));
  const bits = Math.min(isFull ? 32 : config.receiver.replay.adc_bits, sampleType.storageBits);
  return interleavedFormat(channels, { ...sampleType, bits });
}
