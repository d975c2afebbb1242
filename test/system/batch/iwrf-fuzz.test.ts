import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  CALIBRATION,
  PACKET_INFO,
  PULSE,
  RADAR_INFO,
  RVP8_INFO,
  TS_PROCESSING,
  VIRGA_MARK,
} from "../../../drivers/recordings/iwrf/layout.ts";
import { seeded } from "../../fuzz/guard.ts";
import { anyPlace, fieldChanges, oneOf, rareSplices, spliced, splices, withField } from "../../fuzz/mutations.ts";
import { processingOf } from "../../fuzz/recording.ts";
import { metadata, pulses, rvp8Info } from "../../support/iwrf-bytes.ts";
import { scratchFile } from "../../support/scratch.ts";

const LAYOUTS = { RADAR_INFO, CALIBRATION, TS_PROCESSING, RVP8_INFO, PULSE };

const change = (layout, name, value, only = null) => {
  const [offset, type] = LAYOUTS[layout].fields[name];
  return { layout, offset, type, value, only };
};

/** Two dwells. Each change is made in every packet of its kind, or `only` in one. */
function recording(changes, { bigEndian = false, encoding = 2, isOurs = false } = {}) {
  const [sync, radar, calibration, processing] = metadata({ bigEndian });
  const packets = {
    RADAR_INFO: [radar],
    CALIBRATION: [calibration],
    TS_PROCESSING: [processing],
    RVP8_INFO: [rvp8Info(6)],
    PULSE: pulses(32, (n) => ({ bigEndian, encoding, gates: 12, azimuth: 10 + n / 16 })),
  };
  for (const each of [...(isOurs ? [change("TS_PROCESSING", "virgaMark", VIRGA_MARK)] : []), ...changes]) {
    const isChosen = (at, { length }) => each.only === null || each.only % length === at;
    packets[each.layout] = packets[each.layout].map((packet, at, all) =>
      isChosen(at, all) ? withField(packet, each, !bigEndian || each.layout === "RVP8_INFO") : packet,
    );
  }
  return Buffer.concat([sync, ...Object.values(packets).flat()]);
}

const forms = fc.record({ bigEndian: fc.boolean(), encoding: oneOf([1, 2, 3, 4, 5]), isOurs: fc.boolean() });
const changes = oneOf([...Object.keys(LAYOUTS), "TS_PROCESSING", "PULSE", "PULSE", "PULSE", "PULSE"]).chain((layout) =>
  fc
    .tuple(
      fieldChanges({
        id: PACKET_INFO.fields.id,
        lengthBytes: PACKET_INFO.fields.lengthBytes,
        ...LAYOUTS[layout].fields,
      }),
      fc.option(anyPlace, { freq: 2 }),
    )
    .map(([field, only]) => ({ layout, ...field, only })),
);

function expectReadOrRefused(files, runs) {
  const path = scratchFile("fuzz.iwrf", "");
  let read = 0;
  const property = fc.property(files, ([list, form, cuts]) => {
    writeFileSync(path, spliced(recording(list, form), cuts));
    const { value, refusal } = processingOf(path);
    if (value) read++;
    expect(value?.radials ?? refusal.length).toBeGreaterThan(0);
  });
  fc.assert(property, seeded(runs));
  expect(read).toBeGreaterThan(runs / 5);
}

test("with extreme values in its headers, a file is processed or refused", () =>
  expectReadOrRefused(fc.tuple(fc.array(changes, { minLength: 1, maxLength: 5 }), forms, rareSplices), 120));

test("cut and spliced anywhere, a file is processed or refused", () =>
  expectReadOrRefused(fc.tuple(fc.constant([]), forms, fc.array(splices, { minLength: 1, maxLength: 4 })), 40));

test.each([
  ["gateSpacingM", 1e-30, /its gate_spacing_m, 1e-30, is not from 0.1 to 10000/],
  ["firstGateM", -3e38, /its first_gate_m, -3e\+38, is not from/],
  ["pulseWidthUs", 1e12, /its pulse_width_us, 1000000000000, is not from/],
])("a pulse whose %s is %d is damage", (name, value, message) => {
  const outcome = processingOf(scratchFile("a.iwrf", recording([change("PULSE", name, value, 15)])));
  expect(outcome.value).toEqual({ radials: 2, notices: expect.arrayContaining([expect.stringMatching(message)]) });
});

test("a writer's wrong unit is named, and a setting mends it", () => {
  const path = scratchFile("a.iwrf", recording([change("PULSE", "gateSpacingM", 0.075)]));
  expect(processingOf(path).refusal).toMatch(/0.075, is not from 0.1 to 10000.*set waveform.gate_spacing_m/);
  expect(processingOf(path, ["waveform.gate_spacing_m=75"]).value.radials).toBe(2);
});

test("a PRT in the metadata that no radar could have is not a stated one", () => {
  const unset = ["sincePreviousSeconds", "untilNextSeconds"].map((name) => change("PULSE", name, 0));
  const path = scratchFile("a.iwrf", recording([...unset, change("TS_PROCESSING", "prtUs", 3e38)]));
  expect(processingOf(path).refusal).toMatch(/does not state its prt_us/);
});
