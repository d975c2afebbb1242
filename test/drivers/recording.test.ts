import { expect, test } from "vitest";
import { processingOf } from "../fuzz/recording.ts";
import { recordingOf } from "../support/commands.ts";
import { metadata, pulses } from "../support/iwrf-bytes.ts";
import { scratchFile } from "../support/scratch.ts";

test("a weather radar's recording with no noise level is warned of", () => {
  const path = scratchFile("a.iwrf", Buffer.concat([...metadata({ noiseDbm: -9999 }), ...pulses(16)]));
  expect(processingOf(path).value.notices).toContainEqual(expect.stringMatching(/has only phases/));
});

test.each([
  ["profiler", 8192],
  ["spaced-antenna", 1000],
])("a recording of the %s preset is not, since that mode measures its own", async (preset, count) => {
  const path = await recordingOf("--preset", preset, "--radials", "1", "--set", `waveform.pulses=${count}`);
  expect(processingOf(path, ["calibration.noise_h_dbm=null"]).value).toEqual({ radials: 1, notices: [] });
});
