import { expect, test } from "vitest";
import { realData } from "../../accuracy/studies/real-data.ts";
import { realScenes } from "../../accuracy/studies/real-scenes.ts";
import { isMet } from "../../accuracy/trial.ts";
import { sets, virga } from "../../support/cli.ts";
import { processed, simulated } from "../../support/files.ts";
import { median, present } from "../../support/statistics.ts";
import { dataFile, python } from "../support.ts";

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

test("real sweeps as scenes give a KDP like BoXPol's own, and lose most of Monte Lema's negative ZDR", async () => {
  const { figures } = await realScenes.run();
  expect(figures.filter((figure) => !isMet(figure))).toEqual([]);
  expect(figures.at(-1).value).toBeLessThan(figures.at(-5).value / 2);
});

test("calibrate finds X-SAPR's ZDR offset and BoXPol's system phase", () => {
  const measured = (name, file, values) => {
    const scene = { "simulator.scene": "cfradial", "simulator.cfradial.file": dataFile(file) };
    const { stdout, stderr } = virga("calibrate", name, simulated(...sets({ ...scene, ...values })), "--json");
    return stdout ? JSON.parse(stdout) : stderr;
  };
  const zdr = measured("zdr", "xsapr-vertical.nc", { "waveform.gates": 100, "scan.cuts": [{ type: "vertical" }] });
  expect(Math.abs(zdr.config.calibration.zdr_correction_db + 2.68), JSON.stringify(zdr)).toBeLessThan(0.1);
  const phidp = measured("phidp", "boxpol-ppi.nc", { "waveform.gates": 250 });
  expect(Math.abs(phidp.value + 80), JSON.stringify(phidp)).toBeLessThan(3);
});
