import { Tag } from "cbor-x";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeMessage } from "../../../runtime/messages/codec.ts";
import { encodeRadial } from "../../../runtime/messages/packing.ts";
import { scaledRadial } from "../../../runtime/messages/radial-record.ts";
import { outcomeOf, seeded } from "../../fuzz/guard.ts";
import { anyPlace, changedJson, changesIn, oneOf, rareSplices, replacedAt, spliced } from "../../fuzz/mutations.ts";
import { estimates, uniformConfig } from "../../support/simulated.ts";

const scaled = scaledRadial((await estimates(uniformConfig({}, { waveform: { gates: 5 } }), 1)).radial);
const RADIAL = {
  ...scaled,
  sequence: 7,
  config_revision: "abc",
  fields: { DBZH: scaled.fields.DBZH, ZDR: { scale: 0.1, offset: -8, data: Uint8Array.of(0, 1, 2, 3, 255) } },
};
const time = "2025-06-01T12:00:00Z";
const MESSAGES = {
  status: { version: 1, state: "online" },
  health: { version: 1, time, dwells: 1, deadline_misses: 0, rss_mb: 90, alarms: [{ name: "loss", message: "" }] },
  config: { version: 1, revision: "abc", nonce: "1", config: { site: { id: "roof" } } },
  event: { version: 1, id: "1", time, name: "loss", state: "raised" },
  "product/wind": { version: 1, type: "wind_profile", time, u_mps: [1, null] },
};

/** What is decoded must be fit to be written out again, as the collector and the console do. */
function expectDecodedOrRefused(name, payload) {
  const { value, refusal } = outcomeOf(() => decodeMessage(`virga/roof/${name}`, payload));
  if (refusal) expect(refusal).toMatch(/^Not a Virga \w+ message: .{1,300}$/s);
  if (!value) return;
  expect(JSON.parse(JSON.stringify(value.body)).version).toBe(1);
  if (name !== "radial") return;
  const values = Object.values(value.body.fields).flat();
  expect(values.filter((each) => each !== null && !Number.isFinite(each))).toEqual([]);
}

test("with any value at any key, a radial is decoded or refused", () => {
  const plain = oneOf([
    ...[
      null,
      undefined,
      true,
      "",
      "x".repeat(70_000),
      [],
      {},
      [[]],
      0,
      -1,
      1e308,
      5e-324,
      Number.NaN,
      2n ** 63n,
      2n ** 90n,
    ],
    ...[new Date(0), new Set([1]), new Map([[1, 2]]), /a/, JSON.parse('{"__proto__":{"data":1}}')],
    ...[Uint8Array, Int16Array, Uint16Array, Float32Array].flatMap((Kind) => [new Kind(0), new Kind(5).fill(9)]),
  ]);
  const tagged = fc
    .tuple(plain, oneOf([0, 2, 6, 27, 28, 29, 51, 69, 77, 105, 258, 259, 57_337, 57_343]))
    .map((parts) => new Tag(...parts));
  const property = fc.property(changesIn(RADIAL, fc.oneof(plain, tagged)), rareSplices, (changes, cuts) => {
    const changed = changes.reduce((sofar, [path, value]) => replacedAt(sofar, path, value), RADIAL);
    expectDecodedOrRefused("radial", spliced(encodeRadial(changed), cuts));
  });
  fc.assert(property, seeded(600));
});

test("with any head of CBOR put in anywhere, a radial is decoded or refused, and the next is unharmed", () => {
  const heads = oneOf(
    ["5a", "7a", "9a", "ba", "da", "9b00000000"]
      .flatMap((head) => ["00000001", "01ffffff", "ffffffff"].map((size) => head + size))
      .concat("81", "9f", "bf", "5f", "ff", "d81c", "d81d00", "c2", "f8"),
  );
  const good = encodeRadial(RADIAL);
  const expected = decodeMessage("virga/roof/radial", good);
  const property = fc.property(heads, oneOf([1, 3, 20_000]), anyPlace, (head, times, at) => {
    expectDecodedOrRefused(
      "radial",
      spliced(good, [{ kind: "insert", at, junk: Buffer.from(head.repeat(times), "hex") }]),
    );
    expect(decodeMessage("virga/roof/radial", good)).toEqual(expected);
  });
  fc.assert(property, seeded(400));
});

test.each(Object.entries(MESSAGES))(
  "with any value at any key, a message on %s is decoded or refused",
  (name, body) => {
    const property = fc.property(changesIn(body), rareSplices, (changes, cuts) =>
      expectDecodedOrRefused(name, spliced(changedJson(body, changes), cuts)),
    );
    fc.assert(property, seeded(100));
  },
);

/** A good radial with one more key, whose value is those bytes. */
const withLater = (hex) =>
  Buffer.concat([encodeRadial({ ...RADIAL, later: 0 }).subarray(0, -1), Buffer.from(hex, "hex")]);
const json = (body) => Buffer.from(JSON.stringify(body));

test.each([
  ["holds itself", "radial", () => withLater("d81c81d81d00"), /it has the CBOR tag 28/],
  ["is deeply nested", "radial", () => withLater(`${"81".repeat(3000)}00`), /nested deeper than 32/],
  ["has a typed array of null", "radial", () => withLater("d84df6"), /tag 77 is not on a whole array/],
  [
    "has a million bad PRTs",
    "radial",
    () => encodeRadial({ ...RADIAL, prt_us: Array(1e6).fill("") }),
    /over 100000 items/,
  ],
  [
    "scales to infinity",
    "radial",
    () => encodeRadial(replacedAt(RADIAL, ["fields", "ZDR", "scale"], 1e308)),
    /fields.ZDR/,
  ],
  ["has a million bad alarms", "health", () => json({ ...MESSAGES.health, alarms: Array(1e6).fill({}) }), /alarms/],
  [
    "is deep JSON",
    "status",
    () => Buffer.from(`{"version":1,"state":"online","a":${"[".repeat(9000)}${"]".repeat(9000)}}`),
    /nested deeper than 32/,
  ],
])("a message that %s is refused", (_, name, payloadOf, cause) => {
  const payload = payloadOf();
  expect(outcomeOf(() => decodeMessage(`virga/roof/${name}`, payload)).refusal).toMatch(cause);
});

test("a 64-bit integer from another encoder is a number, which JSON can hold", () =>
  expect(decodeMessage("virga/roof/radial", withLater("1b0000000100000000")).body.later).toBe(2 ** 32));
