// SigMF 1.x: a JSON file of metadata beside a file of raw samples.
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import { causeOf, VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import { readTextFile } from "../../../config/loading/text.ts";
import { listOf } from "../../../config/loading/untrusted.ts";
import { interleavedFormat, type StreamFormat } from "../../receiver/stream/format.ts";

const MOST_METADATA_BYTES = 4 << 20;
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

export interface SigmfMetadata {
  dataPath: string;
  sampleRateHz: number;
  channels: number;
  isFloat: boolean;
  isBigEndian: boolean;
  trailingBytes: number;
  frequencyHz: number | undefined;
  /** Longitude, latitude and perhaps altitude. */
  coordinates: number[];
  captures: Capture[];
}

export const isSigmf = (path: string): boolean => /\.sigmf(-meta|-data)?$/i.test(path);

/** The other file of a pair, in the same case. */
const sibling = (path: string, kind: "meta" | "data"): string =>
  path.replace(/\w{4}$/, (old) => (old === old.toUpperCase() ? kind.toUpperCase() : kind));

function parsed(path: string): z.output<typeof metadataSchema> {
  const text = readTextFile(path, MOST_METADATA_BYTES);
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
  if (/\.sigmf$/i.test(path))
    throw new VirgaError("recording", `${path} is an archive. Unpack it first, with tar -xf.`);
  const metaPath = sibling(path, "meta");
  const refusal = (problem: string) => new VirgaError("recording", `${metaPath} ${problem}.`);
  const { global, captures: listed } = parsed(metaPath);
  const [, kind, order] = /^c(i16|f32)_(le|be)$/.exec(global["core:datatype"]) ?? [];
  if (!kind) throw refusal(`holds ${global["core:datatype"].slice(0, 20)}, and Virga reads ci16 and cf32`);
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
  const dataset = global["core:dataset"];
  return {
    dataPath: dataset ? join(dirname(path), basename(dataset)) : sibling(path, "data"),
    sampleRateHz,
    channels: global["core:num_channels"],
    isFloat: kind === "f32",
    isBigEndian: order === "be",
    trailingBytes: global["core:trailing_bytes"],
    frequencyHz: [...frequencies][0] || undefined,
    coordinates: (listed[0]?.["core:geolocation"] ?? global["core:geolocation"])?.coordinates ?? [],
    captures: captures.length > 0 ? captures : [only],
  };
}

export const sigmfFormat = ({ channels, isFloat, isBigEndian }: SigmfMetadata, adcBits: number): StreamFormat =>
  interleavedFormat(channels, {
    kind: isFloat ? "float" : "signed",
    storageBits: isFloat ? 32 : 16,
    bits: adcBits,
    isBigEndian,
  });
