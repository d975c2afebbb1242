import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";

function requests(cuts, count) {
  const plan = scanPlan(createConfig({ scan: { cuts } }));
  return Array.from({ length: count }, () => plan.next().value);
}

test.each([
  [
    { type: "ppi", elevation_deg: 2, step_deg: 89 },
    [
      [45, 2],
      [135, 2],
      [225, 2],
      [315, 2],
    ],
  ],
  [
    { type: "sector", elevation_deg: 1, from_azimuth_deg: 358.2, to_azimuth_deg: 1 },
    [
      [358.5, 1],
      [359.5, 1],
      [0.5, 1],
    ],
  ],
  [
    { type: "rhi", azimuth_deg: 30, from_elevation_deg: 92, to_elevation_deg: 86, step_deg: 2 },
    [
      [30, 91],
      [30, 89],
      [30, 87],
    ],
  ],
  [
    { type: "vertical", step_deg: 90 },
    [
      [45, 90],
      [135, 90],
      [225, 90],
      [315, 90],
    ],
  ],
  [
    { type: "fixed", azimuth_deg: 360, elevation_deg: 5, radials: 2 },
    [
      [0, 5],
      [0, 5],
    ],
  ],
  [
    {
      type: "beam-list",
      beams: [
        { azimuth_deg: 0, elevation_deg: 90 },
        { azimuth_deg: 90, elevation_deg: 76 },
      ],
    },
    [
      [0, 90],
      [90, 76],
    ],
  ],
])("the radials of %j", (cut, expected) => {
  const all = requests([cut], expected.length + 1);
  expect(all.map(({ centre }) => [centre.azimuthDeg, centre.elevationDeg])).toEqual([...expected, expected[0]]);
  expect(all.map(({ scan }) => scan.sweep)).toEqual([...expected.map(() => 0), 1]);
});

test("each cut has its own waveform, and volumes repeat", () => {
  const still = { type: "fixed", azimuth_deg: 0, elevation_deg: 1 };
  const all = requests([still, { ...still, waveform: { prt_us: 1000 } }], 3);
  expect(all.map(({ scan, waveform }) => [scan.volume, scan.sweep, waveform.prt_us, waveform.pulses])).toEqual([
    [0, 0, 500, 64],
    [0, 1, 1000, 64],
    [1, 2, 500, 64],
  ]);
});
