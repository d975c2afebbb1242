// Damage to valid inputs. It keeps most of their structure, so that a run gets past the parser's first check.
import fc from "fast-check";

const around = (...edges) => edges.flatMap((edge) => [edge - 1, edge, edge + 1]);
const WHOLE = [...around(0, 3, 6, 256, 65_536), 16, 64, 127, -9999, 1e6, 1e9, 2 ** 31 - 1, -(2 ** 31)];
const LONG = [...WHOLE, 2 ** 32, 253_402_300_799, 8.7e12, 2 ** 53 - 1, -(2 ** 53), 2 ** 62];
const FRACTIONS = [0.5, 1e-3, 1e-6, 1e-9, 1e-30, 1e-45, 9.99, 90, 360, -720, 1e4, 1e12, 3e38, -3e38];
const FLOAT = [...WHOLE, ...FRACTIONS, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

/** fast-check favours small numbers, and this must reach every field alike. */
export const anyPlace = fc.noBias(fc.nat());
export const oneOf = (values) => fc.noBias(fc.constantFrom(...values));

const WRITERS = {
  u8: [WHOLE, (view, at, value) => view.setUint8(at, value)],
  u16: [WHOLE, (view, at, value) => view.setUint16(at, value, true)],
  i32: [WHOLE, (view, ...rest) => view.setInt32(...rest)],
  i64: [LONG, (view, at, value, isLittle) => view.setBigInt64(at, BigInt(value), isLittle)],
  f32: [FLOAT, (view, ...rest) => view.setFloat32(...rest)],
  text32: [WHOLE, (view, ...rest) => view.setInt32(...rest)],
};

/** One of `{ name: [offset, type] }`, with an extreme value for it. */
export const fieldChanges = (fields) =>
  oneOf(Object.entries(fields)).chain(([name, [offset, type]]) =>
    oneOf(WRITERS[type][0]).map((value) => ({ name, offset, type, value })),
  );

export function withField(bytes, { offset, type, value }, isLittleEndian = true) {
  const copy = Buffer.from(bytes);
  WRITERS[type][1](new DataView(copy.buffer, copy.byteOffset, copy.length), offset, value, isLittleEndian);
  return copy;
}

const SPLICES = {
  truncate: (bytes, at) => [bytes.subarray(0, at)],
  behead: (bytes, at) => [bytes.subarray(at)],
  cut: (bytes, at, { length }) => [bytes.subarray(0, at), bytes.subarray(at + length)],
  repeat: (bytes, at, { from, length }) => [
    bytes.subarray(0, at),
    bytes.subarray(from % (bytes.length + 1)).subarray(0, length),
    bytes.subarray(at),
  ],
  insert: (bytes, at, { junk }) => [bytes.subarray(0, at), junk, bytes.subarray(at)],
  overwrite: (bytes, at, { junk }) => [bytes.subarray(0, at), junk, bytes.subarray(at + junk.length)],
};

export const splices = fc.record({
  kind: oneOf(Object.keys(SPLICES)),
  at: anyPlace,
  from: anyPlace,
  length: fc.integer({ min: 1, max: 1000 }),
  junk: fc.uint8Array({ minLength: 1, maxLength: 9 }),
});

export const spliced = (bytes, list) =>
  list.reduce(
    (sofar, splice) => Buffer.concat(SPLICES[splice.kind](sofar, splice.at % (sofar.length + 1), splice)),
    bytes,
  );

/** Mostly none, for inputs that seldom survive one. */
export const rareSplices = fc.oneof(
  { arbitrary: fc.constant([]), weight: 4 },
  fc.array(splices, { minLength: 1, maxLength: 2 }),
);

/** As text, since `JSON.stringify` could not write them all. Undefined removes the key. */
const JSON_VALUES = [
  ...["null", "true", "[]", "{}", "[null]", "[[]]", "[1,2,3]", '{"0":1}', '{"length":1e9}', undefined],
  ...['{"__proto__":{"polluted":1}}', '{"toString":1,"valueOf":1}', '{"constructor":{"prototype":{"polluted":1}}}'],
  ...["", ".", "..", "1", "#", "\0", "\ud800", "__proto__", "x".repeat(70_000)].map((text) => JSON.stringify(text)),
  ...['"0000-01-01T00:00:00Z"', '"9999-12-31T23:59:59-23:59"', "1e999", "-0", "1e308", "-1e308", "5e-324"],
  ...[12, 9000].flatMap((depth) => [
    "[".repeat(depth) + "]".repeat(depth),
    `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`,
  ]),
];
const JSON_NUMBERS = [...LONG, ...FRACTIONS].map(String);

function* pathsIn(value, path = []) {
  yield path;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  for (const [key, inner] of Object.entries(value)) yield* pathsIn(inner, [...path, key]);
}

/** Up to three places in a value, each with something else to put there. */
export const changesIn = (value, replacements = fc.oneof(oneOf(JSON_VALUES), oneOf(JSON_NUMBERS))) =>
  fc.array(fc.tuple(oneOf([...pathsIn(value)]), replacements), { minLength: 1, maxLength: 3 });

export function replacedAt(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  if (typeof value !== "object" || value === null) return value;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: replacedAt(value[key], rest, replacement),
  });
}

export function changedJson(value, changes) {
  const marked = changes.reduce((sofar, [path, text], at) => replacedAt(sofar, path, text && `<<${at}>>`), value);
  return Buffer.from((JSON.stringify(marked) ?? "").replace(/"<<(\d)>>"/g, (_, at) => changes[at][1]));
}
