import { expect, test } from "vitest";
import { GateFlag } from "../../../dsp/index.ts";
import { szPhaseRad } from "../../../dsp/waveforms/phase-codes.ts";
import { metadata, pulses } from "../../support/iwrf-bytes.ts";
import { processPackets } from "../../support/recording.ts";

const [PHASE_MODE, PRF_MODE, BURST_PHASE] = [60, 64, 172];

function declaring(offset: number, mode: number) {
  const packets = metadata({ pulses: 64 });
  packets[3].writeInt32LE(mode, offset);
  return packets;
}

/** Pulses whose spacings repeat a pattern. `headerOf` makes the two PRT fields from the spacings before and after. */
function patterned(
  count: number,
  prtsSeconds: number[],
  headerOf = (prt: number, prtNext: number) => ({ prt, prtNext }),
) {
  const after = (n: number) => prtsSeconds[(n + prtsSeconds.length) % prtsSeconds.length];
  let seconds = 0;
  return pulses(count, (n) => {
    if (n > 0) seconds += after(n - 1);
    return { seconds, velocityMps: -13, ...headerOf(after(n - 1), after(n)) };
  });
}

function expectWholeStaggers({ radials, notices }: ReturnType<typeof processPackets>) {
  expect(notices).toEqual([]);
  expect(radials.map(({ pulses, unfolding, fields }) => [pulses, unfolding, fields.VRADH[0]])).toEqual(
    Array(2).fill([64, "staggered", expect.closeTo(-13, 2)]),
  );
}

test.each([8, 16, 32])("declared blocks of %i PRTs stay in one dwell", (block) => {
  const prtsSeconds = [...Array(block).fill(0.001), ...Array(block).fill(0.0015)];
  expectWholeStaggers(processPackets([...declaring(PRF_MODE, 6), ...patterned(128, prtsSeconds)]));
});

test.each([[[0.0005, 0.00075]], [[0.001, 0.0015]], [[0.000625, 0.0005]]])(
  "a stagger of %j s is read when prt is the time to the next pulse",
  (prtsSeconds) => {
    for (const hasOther of [true, false]) {
      const swapped = patterned(128, prtsSeconds, (since, until) => ({
        prt: until,
        prtNext: hasOther ? since : -9999,
      }));
      expectWholeStaggers(processPackets([...metadata({ pulses: 64 }), ...swapped]));
    }
  },
);

test("stamps that are rounded to the millisecond do not pass for swapped fields", () => {
  const packets = patterned(128, [0.001, 0.0015]);
  for (const packet of packets) packet.writeInt32LE(1e6 * Math.floor(packet.readInt32LE(32) / 1e6), 32);
  expectWholeStaggers(processPackets([...metadata({ pulses: 64 }), ...packets]));
});

test.each([
  ["the file", declaring(PHASE_MODE, 3), []],
  ["the settings", metadata({ pulses: 64 }), ["waveform.phase_code=sz-8-64"]],
])("a phase code that %s declares, with no burst phases, costs the Doppler fields", (_, opening, set) => {
  const coded = pulses(64, (n) => ({ burstDeg: (szPhaseRad(n + 5) * 180) / Math.PI }));
  for (const packet of coded) packet.writeFloatLE(0, BURST_PHASE);
  const [{ fields, flags }] = processPackets([...opening, ...coded], set).radials;
  expect([fields.VRADH[0], fields.WRADH[0], flags[0]]).toEqual([Number.NaN, Number.NaN, GateFlag.incoherent]);
  expect(fields.SNRH[0]).toBeCloseTo(30, 1);
});

test("such a file keeps its velocities if they prove to be decoded, and is warned of", () => {
  const { radials, notices } = processPackets([...declaring(PHASE_MODE, 3), ...pulses(64)]);
  expect(radials[0].fields.VRADH[0]).toBeCloseTo(3, 2);
  expect(notices).toEqual([{ message: expect.stringMatching(/declares a phase code but holds no burst phases/) }]);
});

test.each([
  [0, []],
  [5, [5]],
])("a last pulse whose length reads as a big-endian id is kept, with %i stray bytes after it", (stray, lostBytes) => {
  // 6656 bytes are 00 1A 00 00, and its sequence number and time make up a possible header.
  const packets = pulses(16, (n) => ({ gates: 800, seconds: (n + 2) / 1000 }));
  packets[15].writeBigInt64LE(639n, 8);
  const { radials, notices } = processPackets([...metadata(), ...packets, Buffer.alloc(stray)]);
  expect([radials[0].pulses, notices.map((notice) => notice.lostBytes)]).toEqual([16, lostBytes]);
});
