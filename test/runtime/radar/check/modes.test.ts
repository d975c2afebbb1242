import { expect, test } from "vitest";
import { check } from "../../../support/feasible.ts";

const beams = (...list) =>
  `scan.cuts.0.beams=${JSON.stringify(list.map(([azimuth_deg, elevation_deg]) => ({ azimuth_deg, elevation_deg })))}`;

test.each([
  ["profiler", [beams([0, 90], [0, 76], [77, 90])], /has 2 of the 3 beams/],
  ["profiler", [beams([0, 90], [0, 76], [180, 76])], /cannot resolve the wind/],
  ["profiler", [beams([0, 90], [0, 88], [90, 88])], /cannot resolve the wind/],
  ["profiler", ["waveform.pulses=1024"], /gives 32 samples, fewer than profiler.fft_points/],
  ["profiler", ["profiler.coherent_integration=24"], /must be a multiple of that/],
  ["profiler", ["profiler.rass.enabled=true"], /needs a vertical cut whose pulse_code is none/],
  ["profiler", ["scan.cuts=[{type: ppi, elevation_deg: 76}]"], /must be fixed or beam-list/],
  ["x-band", ["waveform={pulse_code: spano-4, pulse_width_us: 2.669}"], /needs mode: profiler/],
  [
    "spaced-antenna",
    ["spaced_antenna.receivers=[{right_m: 0, up_m: 0}, {right_m: 1, up_m: 0}, {right_m: 2, up_m: 0}]"],
    /along one line/,
  ],
  ["x-band-multiplex", ["multiplex.separation_deg=40"], /multiple of 80° wide/],
  ["x-band-multiplex", ["receiver.type=spi"], /forms two beams at once/],
])("%s with %j is refused", (preset, set, message) => {
  expect(() => check(preset, ...set)).toThrow(message);
});
