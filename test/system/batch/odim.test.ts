import { expect, test } from "vitest";
import { sets, virga } from "../../support/cli.ts";
import { processed, simulated } from "../../support/files.ts";
import { python } from "../support.ts";

/** Decodes the file by the standard's own rules, with h5py. */
const READ = `import sys, json, h5py, numpy
plain = lambda v: v.decode() if isinstance(v, bytes) else v.tolist()
def tree(g):
    out = {k: plain(v) for k, v in g.attrs.items()} | {k: tree(v) for k, v in g.items() if isinstance(v, h5py.Group)}
    if "quantity" in out.get("what", {}):
        w, d = out["what"], g["data"][:]
        out["values"] = [["nodata" if x == w["nodata"] else "undetect" if x == w["undetect"] else w["offset"] + w["gain"] * x for x in row] for row in d.tolist()]
    return out
print(json.dumps(tree(h5py.File(sys.argv[1]))))`;

const SITE = { id: "roof", name: "Zürich", latitude_deg: 47.4, longitude_deg: 8.5, altitude_m: 500 };
const record = (cuts) =>
  simulated(
    "--sweeps",
    String(cuts.length),
    ...sets({ site: SITE, waveform: { gates: 80, gate_spacing_m: 500 }, "scan.cuts": cuts }),
  );

test("a volume holds the numbers of the JSON Lines, in rows from north", () => {
  const recording = record([
    { type: "ppi", elevation_deg: 1, step_deg: 10 },
    { type: "sector", elevation_deg: 3, from_azimuth_deg: 330, to_azimuth_deg: 30, step_deg: 10 },
  ]);
  const file = python(READ, processed(recording, "h5"));
  expect(file).toMatchObject({
    Conventions: "ODIM_H5/V2_3",
    what: { object: "PVOL", date: "20250601", time: "120000", source: "NOD:roof,PLC:Zürich" },
    where: { lat: expect.closeTo(47.4, 4), lon: expect.closeTo(8.5, 4), height: 500 },
    dataset1: { where: { elangle: 1, nbins: 80, nrays: 36, rscale: 500, rstart: -0.1, a1gate: 0 } },
    dataset2: { where: { elangle: 3, nrays: 36, a1gate: 33 } },
  });
  const valuesOf = (sweep, name) =>
    Object.values(file[`dataset${sweep + 1}`]).find(({ what }) => what?.quantity === name).values;
  for (const { sweep, azimuth_deg, fields, flags } of processed(recording, "jsonl")) {
    for (const name of ["DBZH", "VRADDH", "KDP", "HCLASS"]) {
      const expected = fields[name].map((value, gate) =>
        value === null
          ? flags[gate] === 1 && ["DBZH", "HCLASS"].includes(name)
            ? "undetect"
            : "nodata"
          : expect.closeTo(value, 3),
      );
      expect(valuesOf(sweep, name === "HCLASS" ? "CLASS" : name)[Math.floor(azimuth_deg / 10)]).toEqual(expected);
    }
  }
  expect(new Set(valuesOf(1, "DBZH")[18])).toEqual(new Set(["nodata"]));
});

test("an RHI is an ELEV object, and a beam at rest is refused", () => {
  const rhi = { type: "rhi", azimuth_deg: 250, from_elevation_deg: 0, to_elevation_deg: 20, step_deg: 2 };
  expect(python(READ, processed(record([rhi]), "h5"))).toMatchObject({
    what: { object: "ELEV" },
    dataset1: { what: { product: "RHI" }, where: { az_angle: 250, nrays: 10 }, how: { elangles: { 9: 19 } } },
  });
  const fixed = record([{ type: "fixed", azimuth_deg: 0, elevation_deg: 1 }]);
  expect(virga("process", fixed, "--out", `${fixed}.h5`).stderr).toMatch(/cannot hold a beam at rest.*Write .nc/);
});
