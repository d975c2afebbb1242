import { expect, test } from "vitest";
import { readRecords, sets } from "../../support/cli.ts";
import { recordingOf, virgaInProcess } from "../../support/commands.ts";
import { metadata, pulses } from "../../support/iwrf-bytes.ts";
import { MODES } from "../../support/modes.ts";
import { scratchFile } from "../../support/scratch.ts";

test.each(MODES)(
  "a recording of $preset says what it is, so it needs no settings",
  async ({ preset, values, type, check }) => {
    const file = await recordingOf("--preset", preset, ...sets(values));
    expect(await virgaInProcess("process", file, "--out", `${file}.jsonl`)).toMatchObject({ status: 0, stderr: "" });
    check(readRecords(`${file}.jsonl`, type).at(-1));
  },
);

test("another's recording is taken as decoded, and a beam's dwell lasts until the beam moves", async () => {
  const file = scratchFile("a.iwrf", Buffer.concat([...metadata(), ...pulses(700)]));
  const out = `${file}.jsonl`;
  expect(
    (
      await virgaInProcess(
        "process",
        file,
        "--out",
        out,
        "--preset",
        "profiler",
        "--set",
        "profiler.coherent_integration=2",
      )
    ).status,
  ).toBe(0);
  expect(readRecords(out).map((radial) => radial.pulses)).toEqual([700]);
  expect(readRecords(out, "wind_profile")).toMatchObject([{ complete: false, flags: { 0: 1 } }]);
});
