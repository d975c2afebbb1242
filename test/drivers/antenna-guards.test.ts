import { expect, test } from "vitest";
import { VirgaError } from "../../config/error.ts";
import { ssiEncoder } from "../emulator/chips.ts";
import { boardConfig, startRig } from "../support/rig.ts";

const ENCODER = "/dev/spidev1.0";

function spinningRig(speedDegPerSecond) {
  const antenna = { type: "ssi", speed_deg_per_s: 30, ssi: { azimuth: { device: ENCODER } } };
  const cuts = [{ type: "ppi", elevation_deg: 2 }];
  const rig = startRig(boardConfig({ antenna, scan: { cuts }, waveform: { gates: 4 } }));
  rig.chips.set(
    ENCODER,
    ssiEncoder(() => speedDegPerSecond * rig.clock.seconds),
  );
  return rig;
}

const arrayRig = (phase_shifter) =>
  startRig(boardConfig({ antenna: { type: "electronic", array: { azimuth_deg: 30 } }, phase_shifter }));

test("nothing is sent from a spinning antenna until it has been seen to turn", async () => {
  const rig = await spinningRig(0).runFor(1.1);
  expect([rig.faults(), rig.sentSeconds()]).toEqual([[expect.stringMatching(/does not turn/)], []]);
});

test("a bus that fails under an encoder stops the transmitter at once, and is not taken for a bad reading", async () => {
  const rig = spinningRig(30);
  const fail = () => {
    throw new VirgaError("device", "The bus is gone.");
  };
  await rig.at(1000.2, () => rig.chips.set(ENCODER, fail)).runFor(0.4);
  expect([rig.faults(), rig.sentSeconds().at(-1)]).toEqual([["The bus is gone."], expect.closeTo(1000.2, 1.5)]);
});

test("nothing is sent from an array until its last element has been latched, however slow the lines are", async () => {
  const rig = arrayRig({ type: "pe44820", latch_line: 5 });
  const edgesSeconds = [];
  rig.onLine = () => rig.clock.sleep(0.001).then(() => edgesSeconds.push(rig.clock.seconds));
  await rig.runFor(0.1);
  expect(edgesSeconds).toHaveLength(16);
  expect(rig.sentSeconds()[0]).toBeGreaterThanOrEqual(edgesSeconds.at(-1));
});

test("nothing is sent from an array whose ADAR1000s do not answer", async () => {
  const rig = await arrayRig({ type: "adar1000" }).runFor(0.1);
  expect([rig.faults(), rig.sentSeconds()]).toEqual([[expect.stringMatching(/ADAR1000 chip 0 .* not answer/)], []]);
});
