import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { MAIN, sets } from "../../support/cli.ts";
import { simulated } from "../../support/files.ts";
import { python } from "../support.ts";

const PEAK_MB = `import sys, resource, subprocess
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)`;

// Compilers that work in the background add up to 30 MB, by chance.
const STEADY = ["--liftoff-only", "--single-threaded"];

test("memory stays flat on a file ten times longer", { timeout: 180_000 }, () => {
  // 11 MB and 110 MB.
  const scene = {
    waveform: { gates: 400, pulses: 32 },
    "simulator.scene": "uniform",
    "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 10 / 3 }],
  };
  const files = [1, 10].map((sweeps) => simulated("--sweeps", String(sweeps), ...sets(scene)));
  for (const extension of ["jsonl", "nc"]) {
    const [shortMb, longMb] = files.map((file) =>
      python(PEAK_MB, process.execPath, ...STEADY, MAIN, "process", file, "--out", `${file}.${extension}`),
    );
    expect(longMb - shortMb, extension).toBeLessThan(25);
  }
});

test("a terminal shows a progress bar", () => {
  const file = simulated("--radials", "20");
  const program = "import sys, pty; pty.spawn(sys.argv[1:])";
  const shown = execFileSync(
    "/usr/bin/python3",
    ["-c", program, process.execPath, MAIN, "process", file, "--out", `${file}.jsonl`],
    { encoding: "utf8" },
  );
  expect(shown).toMatch(/░+ \d+%.*█{30} 100%.*Wrote 20 radials/s);
});
