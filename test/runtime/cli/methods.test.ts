import { join } from "node:path";
import { expect, test } from "vitest";
import { readRecords, sets } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { expectScene, flagsOf, METHODS } from "../../support/methods.ts";
import { scratchFolder } from "../../support/scratch.ts";

test.each(METHODS)("%s is recognised in a recording: %j", async (unfolding, values, velocityMps, gates) => {
  const [recording, out] = ["coded.iwrf", "out.jsonl"].map((name, _, __, folder = scratchFolder()) =>
    join(folder, name),
  );
  expect((await virgaInProcess("simulate", "--out", recording, "--radials", "3", ...flagsOf(values))).status).toBe(0);
  // Only what a recording cannot say is given.
  const { pulse_code } = values.waveform ?? {};
  const { status, stderr } = await virgaInProcess(
    "process",
    recording,
    "--out",
    out,
    ...sets({ processing: values.processing ?? {}, waveform: { pulse_code } }),
  );
  expect([status, stderr]).toEqual([0, ""]);
  const last = readRecords(out).at(-1);
  expect(last.unfolding).toBe(unfolding);
  expectScene(last, velocityMps, gates);
});
