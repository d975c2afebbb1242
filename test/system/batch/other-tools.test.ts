// Each thing that has made Py-ART, xradar or wradlib refuse or misread our files, checked with netCDF4 and h5py alone.
import { join } from "node:path";
import { expect, test } from "vitest";
import { createConfig, resolveConfig } from "../../../config/loading/resolve.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { replayedDwells } from "../../../drivers/receiver/replay/dwells.ts";
import { CfRadialWriter } from "../../../drivers/recordings/cfradial/writer.ts";
import { OdimWriter } from "../../../drivers/recordings/odim/writer.ts";
import { asReplay } from "../../../drivers/recordings/recording.ts";
import { FleetArchive } from "../../../runtime/centre/fleet-archive.ts";
import { withMissingRays } from "../../../runtime/centre/sweeps.ts";
import { settingsOf } from "../../../runtime/cli/options.ts";
import { sets } from "../../support/cli.ts";
import { processed, simulated } from "../../support/files.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sweepProducts, uniformConfig } from "../../support/simulated.ts";
import { python } from "../support.ts";

const NC = `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1])
out = {n: (netCDF4.chartostring(v[:]) if v.dtype == "S1" else v[...]).tolist() for n, v in d.variables.items()}
print(json.dumps(out | {"dimensions": {n: len(v) for n, v in d.dimensions.items()}, "id": d.instrument_name}))`;

/** Like xradar, it masks `nodata` alone. */
const H5 = `import sys, json, h5py
def tree(g):
    out = {k: v.decode() if isinstance(v, bytes) else v.tolist() for k, v in g.attrs.items()}
    out |= {k: tree(v) for k, v in g.items() if isinstance(v, h5py.Group)}
    w = out.get("what", {})
    if "quantity" in w: out["values"] = [[None if x == w["nodata"] else round(w["offset"] + w["gain"] * x, 4) for x in row] for row in g["data"][:].tolist()]
    return out
print(json.dumps(tree(h5py.File(sys.argv[1]))))`;

const SITE = { latitude_deg: 47, longitude_deg: 8, altitude_m: 500 };
const imagesOf = (dataset) =>
  Object.fromEntries(Object.values(dataset).flatMap(({ what, values }) => (values ? [[what.quantity, values]] : [])));

async function written(Writer, radials, config) {
  const [path, warnings] = [join(scratchFolder(), "out"), []];
  const writer = new Writer(path, "test");
  writer.onWarning = (message) => warnings.push(message);
  for (const radial of radials) writer.add(radial, config);
  await writer.commit();
  return { warnings, file: python(Writer === OdimWriter ? H5 : NC, path) };
}

/** As read from another radar's file that says next to nothing. Its second gate is dry. */
const bare = (sweep, azimuthDeg, values, more = {}) => ({
  ...{ timeUnixSeconds: 1.75e9 + 10 * sweep + azimuthDeg / 100, azimuthDeg, elevationDeg: 1 },
  scan: { volume: 0, sweep, mode: "ppi", fixedAngleDeg: 1 },
  ...{ pulses: 0, prtSeconds: [], pulseWidthSeconds: Number.NaN, resolutionSeconds: 1e-6, nyquistMps: Number.NaN },
  ...{ unfolding: "none", noiseDbm: [null], unstated: ["frequency_mhz", "beamwidth_deg"] },
  ...{ gates: 2, firstGateM: 50, gateSpacingM: 100, flags: Uint16Array.of(0, 1) },
  fields: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Float32Array.of(value, Number.NaN)])),
  ...more,
});
const bareConfig = createConfig({
  site: SITE,
  receiver: { type: "replay", replay: { file: "-" } },
  calibration: { radar_constant_db: null, noise_h_dbm: null },
});

test("a dry gate in ODIM unpacks to no rain or to no value, and every sweep has the same list of quantities", async () => {
  const values = { DBTH: 30, DBZH: -45, RATE: 3, LWC: 0.2, HCLASS: 2, VRADH: -7, ZDR: 1, PIA: 2, TV: 290 };
  const radials = [bare(0, 0.5, { VRADH: 4 }), bare(1, 0.5, values)];
  const { file, warnings } = await written(OdimWriter, radials, bareConfig);
  const firstRows = Object.entries(imagesOf(file.dataset2)).map(([name, [row]]) => [name, row]);
  expect(Object.fromEntries(firstRows)).toEqual({
    ...{ TH: [30, -32], DBZH: [-45, -45.01], RATE: [3, 0], LWC: [0.2, 0], CLASS: [2, 0] },
    ...{ VRADH: [-7, null], ZDR: [1, null], PIA: [2, null], VTEMP: [290, null] },
  });
  expect(Object.keys(imagesOf(file.dataset1))).toEqual(Object.keys(imagesOf(file.dataset2)));
  expect(imagesOf(file.dataset1).RATE[0]).toEqual([null, null]);
  expect(warnings).toEqual([]);
  for (const key of ["NI", "highprf", "pulsewidth", "Vsamples", "radconstH", "wavelength", "beamwidth"])
    expect({ ...file.how, ...file.dataset1.how }).not.toHaveProperty(key);
});

test("CfRadial invents nothing that another radar's file did not say", async () => {
  const { file } = await written(CfRadialWriter, [bare(0, 3.3, { DBZH: 20 })], bareConfig);
  for (const name of ["prt", "prt_ratio", "nyquist_velocity", "unambiguous_range", "pulse_width", "n_samples"])
    expect(file[name], name).toEqual([null]);
  expect(Object.keys(file).filter((name) => /calib|frequency|beam_width|gas/.test(name))).toEqual([]);
  expect(file.DBZH).toEqual([[20, null]]);
});

test.each([CfRadialWriter, OdimWriter])("%o warns of mixed gates and of no position", async (Writer) => {
  const writer = new Writer(join(scratchFolder(), "out"), "test");
  const warnings = [];
  writer.onWarning = (message) => warnings.push(message);
  for (const sweep of [0, 1])
    writer.add(bare(sweep, 1, { DBZH: 20 }, { gateSpacingM: 100 + sweep }), createConfig({ site: { altitude_m: 5 } }));
  await writer.commit();
  expect(warnings).toEqual([
    expect.stringContaining("Set site.latitude_deg, site.longitude_deg in"),
    expect.stringMatching(/gate spacing.*--sweep/),
  ]);
});

test("CfRadial warns of sweeps that are out of order in time", async () => {
  const radials = [bare(0, 1, { DBZH: 20 }), bare(1, 1, { DBZH: 20 }, { timeUnixSeconds: 1.7e9 })];
  expect((await written(CfRadialWriter, radials, bareConfig)).warnings).toEqual([expect.stringMatching(/by time/)]);
});

test("xradar needs a calibration's dimension to have one element, and only the standard's variables", async () => {
  const config = uniformConfig({}, { waveform: { gates: 4 } });
  const { radials } = await sweepProducts(config, 2);
  const one = (await written(CfRadialWriter, radials, config)).file;
  expect(one.dimensions.r_calib).toBe(1);
  expect(Object.keys(one).filter((name) => name.includes("gas"))).toEqual(["two_way_gas_loss"]);
  const longer = { ...radials[1], resolutionSeconds: 2 * radials[1].resolutionSeconds };
  const two = (await written(CfRadialWriter, [radials[0], longer], config)).file;
  expect(Object.keys(two.dimensions).filter((name) => name.includes("calib"))).toEqual([]);
  expect(two.r_calib_index).toEqual([0, 1]);
  expect(two.r_calib_radar_constant_h[0] - two.r_calib_radar_constant_h[1]).toBeCloseTo(3.01, 1);
});

test("a dual-PRF sweep has one ratio and one Nyquist velocity, and no ray is left folded", async () => {
  const waveform = { prt_us: [500, 750], stagger: "radials", pulses: 64, gates: 10 };
  const config = uniformConfig({ velocity_mps: 22, width_mps: 1 }, { waveform, site: SITE });
  const { radials } = await sweepProducts(config, 4);
  // The last ray is folded too, and has none after it.
  const sweep = [...radials, { ...radials[0], azimuthDeg: 4.5, timeUnixSeconds: radials[3].timeUnixSeconds + 1 }];
  const { file } = await written(CfRadialWriter, sweep, config);
  expect(file).toMatchObject({
    prt_mode: ["dual"],
    prt: Array(5).fill(expect.closeTo(5e-4, 8)),
    prt_ratio: Array(5).fill(expect.closeTo(2 / 3, 5)),
    prf_flag: [0, 1, 0, 1, 0],
    nyquist_velocity: Array(5).fill(expect.closeTo(31.86, 1)),
  });
  const odim = (await written(OdimWriter, sweep, config)).file.dataset1;
  expect(odim.how).toMatchObject({ NI: expect.closeTo(31.86, 1), highprf: expect.closeTo(2000, 1) });
  for (const rows of [file.VRADH, imagesOf(odim).VRADH]) {
    for (const mps of rows.slice(0, 4).flat()) expect(Math.abs(mps - 22)).toBeLessThan(2);
    expect(rows[4]).toEqual(Array(10).fill(null));
  }
});

test("a recording keeps its site id, however long, and an RHI has its angles", async () => {
  const id = `roof.${"0123456789".repeat(5)}-12345678`;
  const rhi = { type: "rhi", azimuth_deg: 10, from_elevation_deg: 0, to_elevation_deg: 4, step_deg: 2 };
  const recording = simulated(...sets({ site: { id, ...SITE }, "waveform.gates": 4, "scan.cuts": [rhi] }));
  const file = python(H5, processed(recording, "h5"));
  expect(file.what.source).toMatch(`NOD:${id},`);
  expect(file.dataset1.where.angles).toEqual([expect.closeTo(1, 3), expect.closeTo(3, 3)]);

  const settings = asReplay(settingsOf({}), recording);
  const { value } = await replayedDwells(settings, resolveConfig(settings), systemClock).next();
  expect(value.config.site).toMatchObject({ id: "demo", ...SITE });
});

test.each([1, -1])("empty rays are timed where the antenna would have been, turning %i", (sense) => {
  const config = createConfig({ scan: { cuts: [{ type: "ppi", elevation_deg: 1, step_deg: 45 }] } });
  const timeOf = (azimuthDeg) => 1000 + (sense * azimuthDeg) / 45;
  const received = [67.5, 112.5, 292.5].map((deg) => bare(0, deg, {}, { timeUnixSeconds: timeOf(deg) }));
  const rays = withMissingRays(sense > 0 ? received : received.reverse(), config);
  expect(rays.map(({ timeUnixSeconds }) => timeUnixSeconds)).toEqual(
    Array.from({ length: 8 }, (_, at) => expect.closeTo(1000 + (sense > 0 ? at + 0.5 : at - 7.5), 6)),
  );
});

test("a collector unfolds the wind, and warns once of a radar with no position", async () => {
  const outcomes = [];
  const archive = new FleetArchive(scratchFolder(), 100, (outcome) => outcomes.push(outcome));
  const windMps = (deg) => 25 * Math.cos((deg * Math.PI) / 180);
  for (let sequence = 0; sequence < 240; sequence++) {
    const azimuth_deg = (3 * sequence + 1.5) % 360;
    const VRADH = Array(60).fill(((windMps(azimuth_deg) + 48) % 32) - 16);
    archive.add("roof", {
      ...{ sequence, time: new Date(1.75e12 + 100 * sequence).toISOString(), azimuth_deg, elevation_deg: 3 },
      ...{ volume: 0, sweep: Math.floor(sequence / 120), sweep_mode: "ppi", fixed_angle_deg: 3, config_revision: "a" },
      ...{ pulses: 64, prt_us: [500], pulse_width_us: 1, nyquist_mps: 16, unfolding: "none", noise_dbm: [-110] },
      ...{ first_gate_m: 150, gate_spacing_m: 150, fields: { VRADH }, flags: [] },
    });
  }
  await archive.finish();
  expect(outcomes.filter(({ warning }) => warning)).toHaveLength(1);
  const { VRADDH, azimuth } = python(NC, outcomes.find(({ path }) => path).path);
  expect(VRADDH.map((ray) => ray[30])).toEqual(azimuth.map((deg) => expect.closeTo(windMps(deg), 1)));
});
