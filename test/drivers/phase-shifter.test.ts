import { expect, test } from "vitest";
import { vectorOf } from "../../drivers/phase-shifter/adar1000.ts";
import { hasGratingLobe, steeringPhasesDeg } from "../../dsp/physics/array.ts";
import { adar1000s, pe44820s, peakAngleDeg, shiftRegister } from "../emulator/chips.ts";
import { boardConfig, startRig } from "../support/rig.ts";
import { mean, present, wrapped } from "../support/statistics.ts";

const WAVELENGTH_M = 0.031859;
const AZIMUTHS_DEG = [50, 83.3, 90, 121];
const beams = AZIMUTHS_DEG.map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 0 }));

const arrayConfig = (phase_shifter, array = {}, more = {}) =>
  boardConfig({
    antenna: { type: "electronic", array: { azimuth_deg: 90, ...array } },
    phase_shifter,
    scan: { cuts: [{ type: "beam-list", beams }] },
    ...more,
  });

/** The azimuth that the elements' own phases point to while each dwell is fired. */
async function beamsOf(rig, phasesDeg) {
  const seen = [];
  rig.board.spoilFrame = (frame) => {
    if ([0, 63].includes(frame.readUInt16LE(10))) seen.push(phasesDeg());
    return frame;
  };
  await rig.runFor(0.17);
  expect(rig.faults()).toEqual([]);
  expect(rig.radials.slice(0, 4).map(({ azimuthDeg }) => azimuthDeg)).toEqual(AZIMUTHS_DEG);
  return seen.slice(0, 8).map((phases) => 90 + peakAngleDeg(phases, 0.015, WAVELENGTH_M));
}

function expectOnTarget(azimuthsDeg, toleranceDeg) {
  expect(azimuthsDeg.length).toBe(8);
  for (const [at, azimuthDeg] of azimuthsDeg.entries()) {
    expect(Math.abs(azimuthDeg - AZIMUTHS_DEG[at >> 1])).toBeLessThan(toleranceDeg);
  }
}

test("the ADAR1000's table has the datasheet's codes, and turns evenly", () => {
  expect([0, 16, 32, 64, 96].map(vectorOf)).toEqual([
    [0x3f, 0x20],
    [0x36, 0x35],
    [0x21, 0x3d],
    [0x1f, 0x20],
    [0x01, 0x1d],
  ]);
  for (let state = 0; state < 128; state++) {
    const [i, q] = vectorOf(state).map((byte) => (byte & 0x20 ? 1 : -1) * (byte & 0x1f));
    expect(Math.abs(wrapped((Math.atan2(q, i) * 180) / Math.PI - 2.8125 * state, 360))).toBeLessThan(4);
  }
});

test.each(["rx", "tx"])(
  "two ADAR1000s steer their %s beam, through crossed wiring and unequal cables",
  async (path) => {
    const wiring = [6, 7, 4, 5, 2, 3, 0, 1];
    const cablesDeg = [0, 40, -75, 130, 10, -160, 95, 20];
    const rig = startRig(
      arrayConfig({ type: "adar1000", wiring }, { corrections_deg: cablesDeg.map((lead) => -lead) }),
    );
    const chips = adar1000s(2);
    rig.chips.set("/dev/spidev0.1", chips.transfer);
    expectOnTarget(
      await beamsOf(rig, () => wiring.map((port, at) => chips.phasesDeg(path)[port] + cablesDeg[at])),
      0.3,
    );
  },
);

test("an ADAR1000 that loses its settings is a fault, and is set up again", async () => {
  const rig = startRig(arrayConfig({ type: "adar1000" }));
  const chips = adar1000s(2);
  rig.chips.set("/dev/spidev0.1", chips.transfer);
  rig.onDwell = () => rig.dwells.length === 2 && chips.chips[1].registers.clear();
  await rig.runFor(0.6);
  expect(rig.faults()).toEqual([expect.stringMatching(/ADAR1000 chip 1 .* lost its settings/)]);
  expect(rig.dwells[2].scan.sweep).toBe(1);
});

test("an ADAR1000 that dies under a beam at rest is noticed within a dwell", async () => {
  const rig = startRig(
    arrayConfig({ type: "adar1000" }, {}, { scan: { cuts: [{ type: "fixed", ...beams[0], radials: 1000 }] } }),
  );
  rig.chips.set("/dev/spidev0.1", adar1000s(2).transfer);
  rig.onDwell = () => rig.dwells.length === 3 && rig.chips.delete("/dev/spidev0.1");
  await rig.runFor(1);
  expect([rig.radials.length, rig.faults()[0]]).toEqual([3, expect.stringMatching(/does not answer/)]);
});

test("PE44820s take their words at the latch", async () => {
  const rig = startRig(arrayConfig({ type: "pe44820", latch_line: 5 }));
  const chips = pe44820s();
  rig.chips.set("/dev/spidev0.1", chips.transfer);
  rig.onLine = (line, level) => line === 5 && level === 1 && chips.latch();
  expectOnTarget(await beamsOf(rig, () => [...chips.phasesDeg]), 0.15);
});

test("HMC642As take six lines each", async () => {
  const lines = Array.from({ length: 8 }, (_, part) => Array.from({ length: 6 }, (_, bit) => 6 * part + bit));
  const rig = startRig(arrayConfig({ type: "hmc642a", lines, lags: true }));
  const levels = [];
  rig.onLine = (line, level) => {
    levels[line] = level;
  };
  const lagDeg = (part) => part.reduce((sum, line, bit) => sum + levels[line] * 5.625 * 2 ** bit, 0);
  expectOnTarget(await beamsOf(rig, () => lines.map((part) => -lagDeg(part))), 0.4);
});

test("a chain of 5-bit parts with uneven steps is steered by its measured table", async () => {
  const state_phases_deg = Array.from(
    { length: 32 },
    (_, state) => 11.25 * state + 50 * Math.sin((Math.PI * state) / 16),
  );
  const rig = startRig(arrayConfig({ type: "serial", bits: 5, state_phases_deg }));
  const chain = shiftRegister(40);
  rig.chips.set("/dev/spidev0.1", chain.transfer);
  // The last word in stays in the first part.
  const stateOf = (part) =>
    Number.parseInt(
      chain
        .bits()
        .slice(35 - 5 * part, 40 - 5 * part)
        .join(""),
      2,
    );
  expectOnTarget(
    await beamsOf(rig, () => Array.from({ length: 8 }, (_, part) => state_phases_deg[stateOf(part)])),
    1.2,
  );
});

test("an array that faces up steers in both planes", () => {
  const array = {
    azimuth_deg: 0,
    elevation_deg: 90,
    columns: 2,
    rows: 2,
    column_spacing_m: 0.5,
    row_spacing_m: 0.5,
    corrections_deg: [],
  };
  const phases = (azimuthDeg) =>
    steeringPhasesDeg(array, 1, { azimuthDeg, elevationDeg: 60 }).map((lead) => Math.round(lead));
  // Its first row is the northern one, and its first column the western. The element nearer the target sends later.
  expect(phases(90)).toEqual([45, -45, 45, -45]);
  expect(phases(0)).toEqual([-45, -45, 45, 45]);
  // There is no second lobe while d/λ < 1/(1 + sin θ).
  expect(
    [0.66, 0.67].map((spacing) => hasGratingLobe(array, 0.5 / spacing, { azimuthDeg: 90, elevationDeg: 60 })),
  ).toEqual([false, true]);
});

test("reflectivity off boresight is corrected for the weaker beam", async () => {
  const cuts = [{ type: "beam-list", beams: [90, 140].map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 0 })) }];
  const more = { receiver: { type: "simulator" }, scan: { cuts }, waveform: { gates: 500 } };
  const { radials } = await startRig(arrayConfig({}, {}, more)).runFor(0.7);
  const difference = (name) =>
    [140, 90]
      .map((at) =>
        mean(radials.filter(({ azimuthDeg }) => azimuthDeg === at).flatMap(({ fields }) => present(fields[name]))),
      )
      .reduce((a, b) => a - b);
  expect(difference("SNRH")).toBeCloseTo(10 * Math.log10(Math.cos((50 * Math.PI) / 180)), 1);
  expect(difference("DBZH")).toBeCloseTo(0, 1);
});
