import { expect, test } from "vitest";
import { realData } from "../accuracy/studies/real-data.ts";
import { isMet } from "../accuracy/trial.ts";
import { sets } from "../support/cli.ts";
import { median, present } from "../support/statistics.ts";
import { dataFile, processed, python, simulated } from "./support.ts";

const UNFILTERED = sets({ "processing.clutter.filter": "none" });

test("recorded sea clutter has its known velocity, and errors on the BoXPol sector are within 5% of LROSE's", async () => {
  expect((await realData.run()).figures.filter((figure) => !isMet(figure))).toEqual([]);
});

test.each([
  ["boxpol-ppi.nc", "DBZH", "ZDR", 110],
  ["monte-lema-ppi.nc", "reflectivity", "differential_reflectivity", 250],
])("a scene from %s comes back through the pipeline", (name, dbzName, zdrName, azimuth) => {
  const ray = python(
    `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1]); n = abs(d["azimuth"][:] - ${azimuth + 0.5}).argmin()
print(json.dumps({k: d[v][n].tolist() for k, v in dict(DBZH="${dbzName}", ZDR="${zdrName}").items()} | {"range": d["range"][:2].tolist()}))`,
    dataFile(name),
  );
  const scene = { "simulator.scene": "cfradial", "simulator.cfradial.file": dataFile(name) };
  const waveform = {
    pulses: 512,
    prt_us: 1000,
    gates: 280,
    first_gate_m: ray.range[0],
    gate_spacing_m: ray.range[1] - ray.range[0],
  };
  const cuts = [{ type: "fixed", azimuth_deg: azimuth + 0.5, elevation_deg: 1 }];
  const [{ fields }] = processed(simulated(...sets({ ...scene, waveform, "scan.cuts": cuts })), "jsonl", ...UNFILTERED);
  for (const [field, limit] of [
    ["DBZH", 0.6],
    ["ZDR", 0.3],
  ]) {
    const errors = present(
      fields[field].map((value, gate) =>
        value === null || ray[field][gate] === null ? null : Math.abs(value - ray[field][gate]),
      ),
    );
    expect(errors.length).toBeGreaterThan(30);
    expect(median(errors), field).toBeLessThan(limit);
  }
});
