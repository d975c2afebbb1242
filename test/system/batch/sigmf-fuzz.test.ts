import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { seeded } from "../../fuzz/guard.ts";
import { anyPlace, changedJson, changesIn, oneOf, rareSplices, spliced, splices } from "../../fuzz/mutations.ts";
import { processingOf } from "../../fuzz/recording.ts";
import { radarStream, writeSigmf } from "../../support/stream.ts";

const SAMPLES = radarStream({ pulses: 24, spacings: [100], lead: 30 });
const SET = ["waveform.pulses=8", "processing.clutter.filter=none"];
const place = { type: "Point", coordinates: [7, 50, 100] };
const METADATA = {
  global: {
    "core:datatype": "cf32_le",
    "core:sample_rate": 1e6,
    "core:num_channels": 1,
    "core:offset": 0,
    "core:trailing_bytes": 0,
    "core:dataset": "radar.sigmf-data",
    "core:geolocation": place,
  },
  captures: [
    {
      "core:sample_start": 0,
      "core:global_index": 0,
      "core:header_bytes": 0,
      "core:frequency": 9.41e9,
      "core:datetime": "2025-06-01T12:00:00Z",
    },
    { "core:sample_start": 1000, "core:global_index": 5000, "core:header_bytes": 0 },
    { "core:sample_start": 2000, "core:global_index": 9000, "core:geolocation": place },
  ],
};

function expectReadOrRefused(pairs, runs) {
  const path = writeSigmf(SAMPLES);
  let read = 0;
  const property = fc.property(pairs, oneOf([[], ["waveform.prt_us=100"]]), ({ meta, data }, more) => {
    writeFileSync(path, meta());
    writeFileSync(path.replace(/meta$/, "data"), data());
    const { value, refusal } = processingOf(path, [...SET, ...more]);
    if (value) read++;
    expect(value?.radials ?? refusal.length).toBeGreaterThan(0);
  });
  fc.assert(property, seeded(runs));
  expect(read).toBeGreaterThan(runs / 20);
}

test("with any value at any key of its metadata, a recording is processed or refused", () => {
  const pairs = fc.tuple(changesIn(METADATA), rareSplices).map(([changes, cuts]) => ({
    changes,
    cuts,
    meta: () => spliced(changedJson(METADATA, changes), cuts),
    data: () => SAMPLES,
  }));
  expectReadOrRefused(pairs, 150);
});

test("with wild samples, or bytes lost and added, a recording is processed or refused", () => {
  const runs = fc.tuple(
    anyPlace,
    oneOf([1, 7, 5000]),
    oneOf([Number.NaN, Number.POSITIVE_INFINITY, -3e38, 1e-45, 0, 1]),
  );
  const pairs = fc.tuple(fc.array(runs, { maxLength: 3 }), fc.array(splices, { maxLength: 2 })).map(([wild, cuts]) => ({
    wild,
    cuts,
    meta: () => JSON.stringify(METADATA),
    data() {
      const samples = SAMPLES.slice();
      for (const [at, count, value] of wild) samples.fill(value, at % samples.length, (at % samples.length) + count);
      return spliced(Buffer.from(samples.buffer), cuts);
    },
  }));
  expectReadOrRefused(pairs, 20);
});

test("a capture whose index lies past the year 9999 is refused", () => {
  const captures = METADATA.captures.with(1, { "core:sample_start": 1000, "core:global_index": 2 ** 53 - 1 });
  const path = writeSigmf(SAMPLES, { global: { "core:sample_rate": 32_000 }, captures });
  expect(processingOf(path, SET).refusal).toMatch(/puts capture 1 outside the calendar/);
});

test.each([
  ["captures", (list) => ({ captures: list })],
  ["coordinates", (list) => ({ global: { "core:geolocation": { coordinates: list } } })],
])("a million bad %s are refused without describing each", (name, metadataOf) => {
  expect(processingOf(writeSigmf(SAMPLES, metadataOf(Array(1e6).fill("")))).refusal).toContain(name);
});
