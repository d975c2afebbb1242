import { expect, test } from "vitest";
import { readRecords, sets, virga } from "../../support/cli.ts";
import { processed, simulated } from "../../support/files.ts";
import { dataFile, python } from "../support.ts";

const DUMP = `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1])
def values(v): return (netCDF4.chartostring(v[:]) if v.dtype == "S1" else v[...]).tolist()
out = {name: values(v) for name, v in d.variables.items()}
out["times"] = [t.isoformat() for t in netCDF4.num2date(d["time"][:], d["time"].units)]
out["shapes"] = {name: v.dimensions for name, v in d.variables.items()}
out["attributes"] = {name: str(d.getncattr(name)) for name in d.ncattrs()}
print(json.dumps(out))`;

const near = (value, digits = 4) => (value === null ? null : expect.closeTo(value, digits));

test("netCDF4 reads the same radials that JSON Lines holds", () => {
  const file = dataFile("boxpol-sector.iwrf");
  const name = sets({ "site.name": "Bonn–Poppelsdorf" });
  const [radials, nc] = [processed(file, "jsonl"), python(DUMP, processed(file, "nc", ...name))];
  expect(nc.attributes).toMatchObject({
    version: "1.4",
    Conventions: expect.stringContaining("CF/Radial"),
    site_name: "Bonn–Poppelsdorf",
  });
  for (const field of Object.keys(radials[0].fields)) {
    expect(nc.shapes[field]).toEqual(["time", "range"]);
    for (const ray of [0, 29]) expect(nc[field][ray]).toEqual(radials[ray].fields[field].map((value) => near(value)));
  }
  expect(nc.FLAGS).toEqual(radials.map(({ flags }) => flags));
  expect(nc.azimuth).toEqual(radials.map(({ azimuth_deg }) => near(azimuth_deg, 2)));
  expect(nc.times[29]).toMatch(/^2014-08-10T18:20:00.7077/);
  expect(nc).toMatchObject({
    latitude: near(50.73),
    sweep_mode: ["azimuth_surveillance"],
    fixed_angle: [1.5],
    prt_mode: ["fixed"],
    polarization_mode: ["hv_sim"],
  });
  expect(nc).toMatchObject({
    r_calib_noise_hc: [-70],
    r_calib_base_dbz_1km_hc: [-25],
    frequency: [near(9.3306e9, -5)],
  });
  expect([nc.range[1], nc.prt[0], nc.prt_ratio[0], nc.nyquist_velocity[0], nc.n_samples[0]]).toEqual([
    2150,
    near(5e-4, 8),
    1,
    near(16.065),
    48,
  ]);
});

test("sweeps with their own PRTs, gates and modes share one file", async () => {
  const cuts = [
    { type: "sector", elevation_deg: 1, from_azimuth_deg: 358, to_azimuth_deg: 1, waveform: { gates: 300 } },
    {
      type: "rhi",
      azimuth_deg: 270,
      from_elevation_deg: 0,
      to_elevation_deg: 125,
      waveform: { prt_us: [500, 750], pulses: 16, gates: 600, gate_spacing_m: 30 },
    },
  ];
  const file = simulated("--sweeps", "2", ...sets({ "scan.cuts": cuts, "simulator.scene": "uniform" }));
  const path = processed(file, "nc");
  const [radials, nc] = [processed(file, "jsonl"), python(DUMP, path)];
  expect(nc).toMatchObject({ sweep_mode: ["sector", "rhi"], fixed_angle: [1, 270], prt_mode: ["fixed", "staggered"] });
  expect(nc).toMatchObject({ sweep_start_ray_index: [0, 3], sweep_end_ray_index: [2, 127] });
  expect(nc.range.map((row) => row[10])).toEqual([1150, 450]);
  expect(nc.prt_ratio[3]).toBeCloseTo(2 / 3, 6);
  expect(nc.DBZH[0].slice(299, 301)).toEqual([expect.any(Number), null]);
  expect(nc.VRADH[127]).toEqual(radials[127].fields.VRADH.map((value) => near(value)));
  const again = processed(path, "jsonl")[3];
  expect(again).toMatchObject({ sweep_mode: "rhi", first_gate_m: 150, gate_spacing_m: 30, elevation_deg: 0.5 });
});

test.each([
  ["profiler", { waveform: { gates: 10, pulses: 8192 } }, "wind_profile", "u_mps", "height"],
  ["spaced-antenna", { waveform: { gates: 3, pulses: 2000 } }, "apparent_wind", "right_mps", "profile_range"],
])("the profiles of %s are CF variables, with the numbers of the JSON Lines", (preset, values, type, key, axis) => {
  const file = simulated("--preset", preset, ...sets(values));
  virga("process", file, "--out", `${file}.jsonl`);
  const [record] = readRecords(`${file}.jsonl`, type);
  const read = python(
    `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1]); v = d["${key}"]; t = d["profile_time"]
print(json.dumps([v.dimensions, v.units, v[0].tolist(), netCDF4.num2date(t[0], t.units).isoformat()[:19], "VRADH" in d.variables]))`,
    processed(file, "nc"),
  );
  const numbers = record[key].map((mps) => (mps === null ? null : expect.closeTo(mps, 4)));
  expect(read).toEqual([["profile_time", axis], "m s-1", numbers, record.time.slice(0, 19), true]);
});
