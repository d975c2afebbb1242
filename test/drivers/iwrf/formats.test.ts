import { describe, expect, test } from "vitest";
import { IwrfWriter, readIwrf } from "../../../drivers/index.ts";
import { GateFlag } from "../../../dsp/index.ts";
import { metadata, pulses, rvp8Info, START_SECONDS } from "../../support/iwrf-bytes.ts";
import { processPackets } from "../../support/recording.ts";
import { scratchFile } from "../../support/scratch.ts";
import { simulatedDwells, uniformConfig } from "../../support/simulated.ts";

const NO_GAS = ["calibration.gas_db_per_km=0"];
const near = (value) => expect.closeTo(value, 1);
const gateOf = ({ fields }, gate) =>
  Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, values[gate]]));
const firstGate = (packets, set) => gateOf(processPackets(packets, set).radials[0], 0);

describe.each([false, true])("big-endian: %s", (bigEndian) => {
  test.each([1, 2, 3, 4, 5])("encoding %i", (encoding) => {
    const packets = [
      ...metadata({ bigEndian }),
      ...pulses(32, () => ({ bigEndian, encoding, burstGates: 2, gates: 6 })),
    ];
    const { radials, notices } = processPackets(packets, NO_GAS);
    expect(notices).toEqual([]);
    expect(radials).toHaveLength(2);
    expect(radials[1]).toMatchObject({
      pulses: 16,
      gates: 6,
      firstGateM: 500,
      gateSpacingM: 100,
      nyquistMps: expect.closeTo(8, 6),
    });
    expect(radials[1].timeUnixSeconds - START_SECONDS).toBeCloseTo(0.0235, 5);
    // Gate 5 is at 1 km, where 30 dB over the noise is the base reflectivity plus 30.
    expect(gateOf(radials[1], 5)).toMatchObject({ DBZH: near(10), VRADH: near(3), ZDR: near(6.03), PHIDP: near(40) });
    expect(gateOf(radials[1], 0).SNRH).toBeCloseTo(30, 1);
  });
});

test("Sigmet floats are scaled by the RVP8's saturation power", () => {
  expect(firstGate([...metadata(), rvp8Info(6), ...pulses(16, () => ({ encoding: 4 }))]).SNRH).toBeCloseTo(36, 1);
});

test("legacy Sigmet floats are read when the config says so", () => {
  const packets = pulses(16, () => ({ encoding: 4, gates: 1, channels: 1 }));
  // I = (512 + 1024)·2^(23 − 40), and Q = 0.
  for (const packet of packets) packet.writeUInt32LE((23 << 11) | 512, 256);
  const { SNRH } = firstGate([...metadata({ mode: 1 }), ...packets], ["receiver.replay.sigmet_legacy=true"]);
  expect(SNRH).toBeCloseTo(20 * Math.log10(1536 * 2 ** -17) + 70, 1);
});

test("int16 at its limit is saturation, unless each pulse has its own scale", () => {
  const flagOf = (options, set) => processPackets([...metadata(), ...pulses(16, options)], set).radials[0].flags[0];
  expect(flagOf(() => ({ size: 0.0327 }))).toBe(GateFlag.saturated);
  const rescaled = (n) => ({ scale: (0.01 / 32767) * (1 + n * 1e-4) });
  expect(flagOf(rescaled)).toBe(0);
  expect(firstGate([...metadata(), ...pulses(16, (n) => ({ scale: 1e-6 * (1 + (n >> 2)) }))]).SNRH).toBeCloseTo(30, 1);
  expect(flagOf(() => ({ encoding: 1 }), ["receiver.full_scale_dbm=-41"])).toBe(GateFlag.saturated);
});

test("a magnetron's pulses are cohered by their burst phases", () => {
  const packets = [...metadata(), ...pulses(16, (n) => ({ burstDeg: (n * n * 77) % 360 }))];
  expect(firstGate(packets)).toMatchObject({ VRADH: near(3), SQIH: near(1), PHIDP: near(40) });
  expect(firstGate(packets, ["receiver.conjugate=true"])).toMatchObject({
    VRADH: near(-3),
    SQIH: near(1),
    PHIDP: near(-40),
  });
});

test("the recording's corrections apply, and the user's settings win over them", () => {
  const packets = [
    ...metadata({
      extra: [
        [212, 0.5],
        [224, 10],
        [280, 1],
      ],
    }),
    ...pulses(32, () => ({ firstGateM: 1000 })),
  ];
  expect(firstGate(packets, NO_GAS)).toMatchObject({ DBZH: near(11), ZDR: near(6.53), PHIDP: near(30) });
  const { radials, notices } = processPackets(packets, [
    "calibration.system_phidp_deg=0",
    "waveform.pulses=8",
    "waveform.gates=2",
    "waveform.prt_us=2000",
  ]);
  expect(radials.map(({ pulses, gates }) => [pulses, gates])).toEqual(Array(4).fill([8, 2]));
  expect(gateOf(radials[0], 0)).toMatchObject({ PHIDP: near(40), VRADH: near(1.5) });
  expect(notices.map(({ message }) => message)).toContain(
    "waveform.prt_us in the settings replaces the recording's own value.",
  );
});

test("a calibration that changes takes effect at once, and one that repeats changes nothing", () => {
  const all = pulses(48);
  const packets = [
    ...metadata(),
    ...all.slice(0, 5),
    ...metadata(),
    ...all.slice(5, 16),
    ...metadata({ baseDbz: -17 }),
    ...all.slice(16),
  ];
  const { radials, configs } = processPackets(packets);
  expect(configs).toHaveLength(2);
  expect(radials.map(({ fields }) => fields.DBZH[0] - radials[0].fields.DBZH[0])).toEqual([0, 3, 3].map(near));
});

test("a recording with no calibration never borrows the preset's", () => {
  const { radials, notices } = processPackets([...metadata({ noiseDbm: -9999, baseDbz: -9999 }), ...pulses(16)]);
  expect(gateOf(radials[0], 0)).toMatchObject({ DBZH: Number.NaN, VRADH: near(3) });
  expect(notices.map(({ message }) => message).join()).toMatch(/no noise level.*not calibrated/);
});

test.each([68, -68])("a radar constant of %i stands in for a missing base reflectivity", (constant) => {
  const packets = [
    ...metadata({
      baseDbz: -9999,
      extra: [
        [108, constant],
        [132, 20],
      ],
    }),
    ...pulses(16, () => ({ firstGateM: 1000 })),
  ];
  expect(firstGate(packets, NO_GAS).DBZH).toBeCloseTo(-40 - 20 + 68, 1);
});

test("what the writer writes is read back sample for sample", async () => {
  const config = uniformConfig(
    {},
    {
      site: { name: "Höhe" },
      waveform: { gates: 7, pulses: 12, prt_us: [500, 750] },
      calibration: { zdr_correction_db: 0.25 },
    },
  );
  const dwells = (await simulatedDwells(config, 3)).map(({ dwell }) => dwell);
  const chunks = [];
  const writer = new IwrfWriter(config, (bytes) => chunks.push(bytes));
  for (const dwell of dwells) writer.add(dwell);

  const [first, ...rest] = Array.from(readIwrf(scratchFile("a.iwrf", Buffer.concat(chunks))), (item) =>
    structuredClone(item),
  );
  expect(first.config).toMatchObject({
    site: { name: "Höhe" },
    calibration: {
      radar_constant_db: expect.closeTo(82.17, 2),
      noise_h_dbm: expect.closeTo(-108.03, 2),
      zdr_correction_db: 0.25,
    },
  });
  expect(rest.map(({ dwell }) => dwell.samples)).toEqual(dwells.map(({ samples }) => samples));
  expect(rest[2].dwell).toMatchObject({ scan: dwells[2].scan, prtSeconds: dwells[2].prtSeconds });
  expect(rest[2].dwell.startUnixSeconds).toBeCloseTo(dwells[2].startUnixSeconds, 5);
});
