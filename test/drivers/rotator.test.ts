import { expect, test } from "vitest";
import { Rotator } from "../../drivers/antenna/rotator.ts";
import { ssiEncoder } from "../emulator/chips.ts";
import { FIXED } from "../support/rig.ts";
import { rotatorRig } from "../support/rotator.ts";

const rounded = (anglesDeg) => [...new Set(anglesDeg.map((deg) => Math.round(100 * deg) / 100))];
const failing = (name, answer) => ({ spoil: (honest, command) => (command.split(" ")[0] === name ? answer : honest) });

test("the rotator's zero is allowed for, in where it is sent and in what it reads", async () => {
  const rig = await rotatorRig([FIXED], { antenna: { rotctld: { azimuth_offset_deg: 15 } } });
  await rig.runFor(1);
  expect([rounded(rig.sentDeg()), rounded(rig.radials.map(({ azimuthDeg }) => azimuthDeg))]).toEqual([[25], [40]]);
});

test("encoders on a rotator have the last word on both angles", async () => {
  const ssi = { azimuth: { device: "/dev/spidev1.0" }, elevation: { device: "/dev/spidev1.1" } };
  const transmitter = { blanked_sectors: [{ from_azimuth_deg: 80, to_azimuth_deg: 100, below_elevation_deg: 10 }] };
  const rig = await rotatorRig([{ ...FIXED, elevation_deg: 20 }], { start: [40, 20], antenna: { ssi }, transmitter });
  rig.chips
    .set(
      ssi.azimuth.device,
      ssiEncoder(() => 90),
    )
    .set(
      ssi.elevation.device,
      ssiEncoder(() => 5),
    );
  await rig.runFor(0.3);
  expect([rig.faults(), rig.board.firedSeconds]).toEqual([[expect.stringMatching(/reached a blanked sector/)], []]);
});

test.each([
  ["cannot reach the azimuth", { azimuth_deg: 200 }, {}, /turns from 0° to 180° in azimuth, but a cut needs 200°/],
  ["cannot reach the elevation", { elevation_deg: 70 }, {}, /turns from 0° to 60° in elevation, but a cut needs 70°/],
  ["stalls", { azimuth_deg: 50 }, { speedDegPerSecond: 0 }, /has stopped 10.0° from its goal/],
  ["turns the wrong way", { azimuth_deg: 50 }, { speedDegPerSecond: -25 }, /turns away from its goal/],
  ["refuses to move", {}, failing("P", "RPRT -1\n"), /refused "P 40.000 2.000" with error -1/],
  ["does not answer", { azimuth_deg: 50 }, failing("P", undefined), /Cannot reach rotctld .*: no answer/],
  ["answers without end", { azimuth_deg: 50 }, failing("P", "x".repeat(5000)), /it is not rotctld that answers/],
  ["gives no angle", {}, failing("p", "north\nup\n"), /an answer that is not an angle/],
])("a rotator that %s is a fault, and nothing is sent", async (_, beam, rotator, message) => {
  const rig = await rotatorRig([{ ...FIXED, ...beam }]);
  Object.assign(rig.rotator, rotator);
  rig.onTick = () => rig.faults().length > 0 && rig.signals.set("stop", 1);
  await rig.runFor(6);
  expect([rig.faults(), rig.sentSeconds()]).toEqual([[expect.stringMatching(message)], []]);
});

test("a rotator is left at rest when the scan ends", async () => {
  const rig = await (await rotatorRig([{ ...FIXED, azimuth_deg: 140 }])).runFor(0.4);
  await rig.clock.sleep(5);
  expect(rig.rotator.position[0]).toBeCloseTo(50, 0);
});

test("a rotator that is only looked at, as by virga doctor, is neither moved nor stopped", async () => {
  const { config, clock, rotator } = await rotatorRig([FIXED]);
  const driver = await Rotator.open(config, { clock });
  driver.goalOf({ azimuthDeg: 100, elevationDeg: 5 });
  driver.legs({ axis: "azimuthDeg", fromDeg: 10, toDeg: 20, heldDeg: 2, stepDeg: 1 });
  driver.close();
  expect(rotator.commands).toEqual(["\\dump_state", "p"]);
});
