import { Decoder } from "cbor-x/decode";
import * as z from "zod";
import { causeOf, VirgaError } from "../../config/error.ts";
import { isNestedDeeper, listOf } from "../../config/loading/untrusted.ts";
import { fieldEntries } from "../../dsp/data/radial.ts";
import { NO_VALUE, restore } from "../../dsp/data/resolution.ts";
import type { PackedField, PackedRadial } from "./packing.ts";
import { checkPlainCbor } from "./plain-cbor.ts";
import { MESSAGE_VERSION, type Messages, MOST_TONES, type RadialMessage, type RadialStamp } from "./topics.ts";

// The decoder alone, since the console's page loads this file.
const CBOR_OPTIONS = { useRecords: false, mapsAsObjects: true, int64AsNumber: true };
const decoder = new Decoder(CBOR_OPTIONS);

const MAX_PAYLOAD_BYTES = 16 << 20;
const MOST_LEVELS = 32;
const MOST_ALARMS = 1000;
/** Past any float32, and small enough that every value is finite. */
const LARGEST = 1e39;

export function valueIn(field: PackedField, gate: number): number | null {
  const count: number | undefined = field.data[gate];
  if (count === undefined || count === ("offset" in field ? 0 : NO_VALUE)) return null;
  return Math.round(1e4 * (("offset" in field ? field.offset : 0) + count * field.scale)) / 1e4;
}

const unpacked = (field: PackedField): (number | null)[] =>
  "offset" in field ? Array.from(field.data, (_, gate) => valueIn(field, gate)) : restore(field);

const number = z.number();
const scale = number.positive().max(LARGEST);
const version = z.literal(MESSAGE_VERSION, `this decoder reads version ${MESSAGE_VERSION}`);
const numbers = <const Key extends string>(...keys: Key[]) =>
  Object.fromEntries(keys.map((key) => [key, number])) as Record<Key, typeof number>;

// Keys that a later release adds pass through.
const radialSchema = z
  .looseObject({
    version,
    type: z.literal("radial"),
    time: z.string(),
    config_revision: z.string(),
    sweep_mode: z.string(),
    ...numbers("sequence", "volume", "sweep", "fixed_angle_deg", "pulses", "azimuth_deg", "elevation_deg"),
    ...numbers("pulse_width_us", "nyquist_mps", "first_gate_m", "gate_spacing_m"),
    prt_us: z.array(number),
    noise_dbm: z.array(number.nullable()),
    fields: z.record(
      z.string(),
      z.union([
        z.object({ scale, data: z.instanceof(Int16Array) }),
        z.object({ scale, offset: number.min(-LARGEST).max(LARGEST), data: z.instanceof(Uint8Array) }),
      ]),
    ),
    flags: z.instanceof(Uint16Array).optional(),
  })
  .refine(
    ({ fields, flags }) =>
      new Set([...Object.values(fields).map(({ data }) => data), ...(flags ? [flags] : [])].map(({ length }) => length))
        .size <= 1,
    {
      error: "its fields differ in length",
    },
  );

const JSON_SCHEMAS = {
  product: z.looseObject({ version, type: z.string(), time: z.string() }),
  status: z.looseObject({ version, state: z.enum(["online", "offline"]) }),
  health: z.looseObject({
    version,
    time: z.string(),
    ...numbers("dwells", "deadline_misses", "rss_mb"),
    alarms: listOf(z.looseObject({ name: z.string(), message: z.string() }), MOST_ALARMS),
    cpu_temperature_c: number.nullish(),
    instrument: z
      .looseObject({
        phase_noise_deg: number.nullable(),
        jitter_db: number.nullable(),
        imbalance: listOf(z.looseObject(numbers("gain_db", "skew_deg")).nullable(), 2),
        tones: listOf(z.looseObject(numbers("frequency_hz", "power_dbm")), MOST_TONES),
        interference_share: number,
        noise_rise_db: number.nullable(),
        clip_dbm: number.nullable(),
      })
      .nullish(),
  }),
  config: z.looseObject({ version, revision: z.string(), nonce: z.string(), config: z.looseObject({}) }),
  event: z.looseObject({
    version,
    id: z.string(),
    time: z.string(),
    name: z.string(),
    state: z.enum(["raised", "cleared"]),
  }),
};

function checked(name: string, schema: z.ZodType, payload: Uint8Array, parse: (bytes: Uint8Array) => unknown): unknown {
  const refusal = (cause: string) => new VirgaError("message", `Not a Virga ${name} message: ${cause}.`);
  if (payload.length > MAX_PAYLOAD_BYTES) throw refusal(`it is over the limit of ${MAX_PAYLOAD_BYTES >> 20} MiB`);
  let value: unknown;
  try {
    value = parse(payload);
  } catch (error) {
    throw refusal(causeOf(error));
  }
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  if (issue) throw refusal([issue.path.join(".").slice(0, 120), issue.message].filter(Boolean).join(": "));
  return value;
}

function parseCbor(bytes: Uint8Array): unknown {
  checkPlainCbor(bytes, MOST_LEVELS);
  // The decoder caches a view on the array that it is given, so it gets one of its own.
  return decoder.decode(bytes.subarray());
}

function parseJson(bytes: Uint8Array): unknown {
  const json = new TextDecoder().decode(bytes);
  if (isNestedDeeper(json, MOST_LEVELS)) throw new Error(`it is nested deeper than ${MOST_LEVELS} levels`);
  return JSON.parse(json);
}

export const decodePacked = (payload: Uint8Array) =>
  checked("radial", radialSchema, payload, parseCbor) as PackedRadial & RadialStamp;

/** A `radial` payload, with its fields as numbers and nulls. Throws a `VirgaError` if it is not one. */
export function decodeRadial(payload: Uint8Array): RadialMessage {
  const { fields, flags, ...header } = decodePacked(payload);
  return {
    ...header,
    fields: Object.fromEntries(fieldEntries(fields).map(([name, field]) => [name, unpacked(field)])),
    flags: Array.from(flags ?? []),
  };
}

export type Message = { [Name in keyof Messages]: { site: string; name: Name; body: Messages[Name] } }[keyof Messages];

/** Any message under `virga/`. It is undefined for other topics, and for the empty payload that clears a retained one. */
export function decodeMessage(topic: string, payload: Uint8Array): Message | undefined {
  const [, site, name] = /^virga\/([^/]+)\/([^/]+$|product(?=\/[^/]+$))/.exec(topic) ?? [];
  if (payload.length === 0) return undefined;
  if (name === "radial") return { site, name, body: decodeRadial(payload) };
  if (!Object.hasOwn(JSON_SCHEMAS, name)) return undefined;
  const schema = JSON_SCHEMAS[name as keyof typeof JSON_SCHEMAS];
  return {
    site,
    name,
    body: checked(name, schema, payload, parseJson),
  } as Message;
}
