import { encode } from "cbor-x";
import { expect, test } from "vitest";
import { quantise, restore } from "../../../dsp/data/resolution.ts";
import { decodeMessage, decodeRadial } from "../../../runtime/messages/index.ts";
import { encodeRadial } from "../../../runtime/messages/packing.ts";
import { restoredRadial, scaledRadial } from "../../../runtime/messages/radial-record.ts";
import { estimates, uniformConfig } from "../../support/simulated.ts";

async function message() {
  const { radial } = await estimates(
    uniformConfig({ snr_db: 1 }, { waveform: { gates: 33 }, processing: { weak_echo: false } }),
    1,
  );
  return { ...scaledRadial(radial), sequence: 7, config_revision: "abc" };
}

test("a radial decodes to the record that JSON Lines holds", async () => {
  const sent = await message();
  const { site, name, body } = decodeMessage("virga/roof/radial", encodeRadial(sent));
  expect([site, name]).toEqual(["roof", "radial"]);
  expect(body).toEqual(JSON.parse(JSON.stringify(restoredRadial(sent))));
  expect(body.fields.DBZH).toContain(null);
});

test("values keep their resolution, and their range", () => {
  const through = (name, ...values) => restore(quantise(name, Float32Array.from(values)));
  expect(through("DBZH", 31.254, -0.07, Number.NaN)).toEqual([31.25, -0.07, null]);
  expect(through("RHOHV", 0.98764)).toEqual([0.9876]);
  expect(through("PHIDP", -179.999)).toEqual([180]);
  expect(through("VRADH", -540.26, 1)).toEqual([-540.3, 1]);
});

test("what is not a radial is refused, and keys from a later release pass", async () => {
  const good = await message();
  expect(decodeRadial(encodeRadial({ ...good, later: 1 })).later).toBe(1);
  expect(() => decodeRadial(encodeRadial({ ...good, version: 2 }))).toThrow(/reads version 1/);
  expect(() => decodeRadial(encodeRadial({ ...good, flags: new Uint16Array(2) }))).toThrow(/differ in length/);
  for (const junk of [
    encodeRadial(good).subarray(0, 99),
    Buffer.from("hello"),
    encode([1]),
    Buffer.alloc(1e5, 0x81),
    Buffer.alloc(17e6),
  ]) {
    expect(() => decodeRadial(junk)).toThrow(/Not a Virga radial message/);
  }
  expect(decodeMessage("other/topic", Buffer.from("1"))).toBeUndefined();
  expect(() => decodeMessage("virga/a/status", Buffer.from("{}"))).toThrow(/Not a Virga status message/);
});
