import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { decodeRadial } from "../../../../runtime/messages/codec.ts";
import { encodeRadial } from "../../../../runtime/messages/packing.ts";
import { thinned } from "../../../../runtime/messages/thinning.ts";
import { RateLimit } from "../../../../runtime/radar/uplink/rate-limit.ts";
import { retryMs } from "../../../../runtime/radar/uplink/session.ts";
import { Spool } from "../../../../runtime/radar/uplink/spool.ts";
import { scratchFile, scratchFolder } from "../../../support/scratch.ts";
import { sweepProducts } from "../../../support/simulated.ts";

async function drained(spool) {
  const payloads = [];
  for (let message = await spool.peek(); message; message = await spool.peek()) {
    payloads.push(message.payload);
    message.done();
  }
  await spool.save();
  return payloads;
}

const fill = (spool, ...payloads) => payloads.map((payload) => spool.push({ topic: "event", payload }));

test("a spool keeps its order across a restart, drops its oldest at its bound, and passes over a damaged file", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "000000000007.json"), '{"version":1,"topic":"event","payload":"stored"}');
  writeFileSync(join(folder, "000000000008.json"), '{"version":1,"to');
  const first = new Spool(folder, 5 * 4096);
  expect((await first.peek()).payload).toBe("stored");
  fill(first, "a", "b", "c", "ü");
  await first.save();
  const second = new Spool(folder, 1e6);
  fill(second, "e");
  expect([await drained(second), first.dropped, second.dropped]).toEqual([["a", "b", "c", "ü", "e"], 1, 1]);
  expect([readdirSync(folder), second.bytes]).toEqual([[], 0]);
});

test("with a disk that fails, it says so and goes on in memory", async () => {
  const spool = new Spool(join(scratchFile("file", ""), "spool"), 1e6);
  fill(spool, "a", "b");
  await spool.save();
  expect([spool.failure, await drained(spool)]).toEqual([expect.stringMatching(/^Cannot write/), ["a", "b"]]);
});

test("an allowance holds the mean to its rate, whatever the sizes", () => {
  let [seconds, sent] = [0, 0];
  const cap = new RateLimit(1000, 1, () => seconds);
  for (; seconds < 100; seconds += 0.01) sent += cap.take(2700) ? 2700 : 0;
  expect(Math.abs(sent - 101_000)).toBeLessThan(2700);
});

test("retries spread out, and never stop", () =>
  expect([retryMs(0, 0), retryMs(0, 1), retryMs(2, 1), retryMs(5000, 0), retryMs(5000, 1)]).toEqual([
    250, 500, 2000, 5000, 10_000,
  ]));

test("a thinned radial has the chosen fields and gates, each within half a step", async () => {
  const [radial] = (
    await sweepProducts(createConfig({ scan: { cuts: [{ type: "fixed", azimuth_deg: 260, elevation_deg: 1 }] } }), 1)
  ).radials;
  const packed = thinned(radial, { fields: ["DBZH", "HCLASS"], gate_step: 2, bits: 8, flags: false });
  const payload = encodeRadial({ ...packed, sequence: 0, config_revision: "" });
  const { fields, flags, gate_spacing_m } = decodeRadial(payload);
  expect([Object.keys(fields), flags, gate_spacing_m, payload.length < 1100]).toEqual([
    ["DBZH", "HCLASS"],
    [],
    200,
    true,
  ]);
  const kept = (name) => [...radial.fields[name].filter((_, gate) => gate % 2 === 0)];
  expect(fields.HCLASS).toEqual(kept("HCLASS").map((value) => value || null));
  expect(fields.DBZH).toEqual(kept("DBZH").map((dbz) => (Number.isNaN(dbz) ? null : expect.closeTo(dbz, 0.5))));
});
