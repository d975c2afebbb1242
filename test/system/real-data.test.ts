import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sets } from "../support/cli.ts";
import { median, present, rms, wrapped } from "../support/statistics.ts";
import { dataFile, processed, python, simulated } from "./support.ts";

const UNFILTERED = sets({ "processing.clutter.filter": "none" });

test.each([
  ["ipix-high-sea.iwrf", -1.27],
  ["ipix-low-sea.iwrf", 0.36],
])("the sea in %s moves at %f m/s", (name, velocityMps) => {
  const [radial] = processed(dataFile(name), "jsonl", ...UNFILTERED, ...sets({ "waveform.pulses": 16_384 }));
  expect(radial.fields.VRADH).toEqual([velocityMps]);
});

test("errors on the BoXPol sector are within 5% of LROSE's", () => {
  const truth = JSON.parse(readFileSync(dataFile("boxpol-sector.truth.json"), "utf8"));
  const radials = processed(
    dataFile("boxpol-sector.iwrf"),
    "jsonl",
    ...UNFILTERED,
    ...sets({ "calibration.gas_db_per_km": 0 }),
  );
  expect(radials.map(({ azimuth_deg }) => azimuth_deg)).toEqual(
    truth.azimuth_deg.map((angle) => expect.closeTo(angle, 2)),
  );

  const lrose = {
    DBZH: [-0.08, 1.08],
    VRADH: [0, 0.68],
    WRADH: [-0.04, 0.43],
    ZDR: [0, 0.24],
    PHIDP: [0, 1.6],
    RHOHV: [0.001, 0.005],
  };
  for (const [name, [lroseMedian, lroseRms]] of Object.entries(lrose)) {
    const errors = radials.flatMap(({ fields, nyquist_mps }, ray) =>
      fields[name].flatMap((value, gate) => {
        const isRain = truth.fields.DBZH[ray][gate] >= 20 && truth.fields.RHOHV[ray][gate] >= 0.95;
        const period = name === "VRADH" ? 2 * nyquist_mps : 360;
        return isRain && value !== null ? [wrapped(value - truth.fields[name][ray][gate], period)] : [];
      }),
    );
    expect(errors).toHaveLength(9938);
    expect(rms(errors), name).toBeLessThan(1.05 * lroseRms);
    expect(Math.abs(median(errors)), name).toBeLessThan(Math.abs(lroseMedian) + 0.05 * lroseRms);
  }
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
