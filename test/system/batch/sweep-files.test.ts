// Other radars' files, written here by netCDF4 and h5py from one known volume.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { GateFlag } from "../../../dsp/data/radial.ts";
import { ROOT, readRecords, sets } from "../../support/cli.ts";
import { radialsOf, recordingOf, virgaInProcess } from "../../support/commands.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

const folder = mkdtempSync(join(tmpdir(), "virga-sweeps-"));
execFileSync("/usr/bin/python3", [join(ROOT, "test/support/sweep-files.py"), folder]);
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);

const TRUTH = {
  DBZH: (ray, gate, sweep) => 10 + 0.5 * ray + gate + 3 * sweep,
  VRADH: (ray, gate) => 0.25 * (ray - gate),
  PHIDP: (_, gate) => (gate > 10 ? gate - 190 : gate + 170),
};

/** `gatesOf` gives the volume's gate that each of a radial's holds, or null where the file has no measurement. */
function expectVolume(radials, gatesOf = () => [...Array(25).keys()], earlySeconds = 0) {
  expect(radials).toHaveLength(72);
  for (const [index, radial] of radials.entries()) {
    const [sweep, ray] = [Math.floor(index / 36), index % 36];
    const gates = gatesOf(ray, sweep);
    expect(radial).toMatchObject({
      time: new Date(1000 * (1_700_000_000 + index - earlySeconds)).toISOString(),
      volume: 0,
      sweep,
      sweep_mode: "ppi",
      fixed_angle_deg: [1.5, 4][sweep],
      azimuth_deg: 5 + 10 * ray,
      elevation_deg: [1.5, 4][sweep],
      nyquist_mps: 12,
      first_gate_m: expect.closeTo(125 + 250 * gates[0], 2),
      gate_spacing_m: expect.closeTo(250, 2),
    });
    for (const [name, truthAt] of Object.entries(TRUTH))
      expect(radial.fields[name]).toEqual(
        gates.map((gate) => (gate === null || gate === 7 ? null : truthAt(ray, gate, sweep))),
      );
    expect(radial.flags.map((flags) => flags & (GateFlag.noise | GateFlag.missing))).toEqual(
      gates.map((gate) => (gate === null ? GateFlag.missing : gate === 7 ? GateFlag.noise : 0)),
    );
  }
}

const processed = async (path, ...args) => {
  const out = join(scratchFolder(), "out.jsonl");
  const result = await virgaInProcess("process", path, "--out", out, ...args);
  return { ...result, radials: result.status === 0 ? readRecords(out) : [] };
};

describe("CfRadial", () => {
  test.each(
    `plain.nc big-endian.nc classic.nc classic-records.cdf offset64.nc unsigned.nc valid-range.nc unmarked.nc km.nc
    feet.nc other-units.nc no-mode.nc pyart.nc standard.nc`.split(/\s+/),
  )("%s is the volume", async (name) => expectVolume(await radialsOf(at(name))));

  test.each(["ragged.nc", "ragged-classic.nc"])("%s has no measurement past each ray's end", async (name) =>
    expectVolume(await radialsOf(at(name)), (ray, sweep) =>
      Array.from({ length: sweep === 0 ? 25 : 20 }, (_, gate) => (sweep === 0 && gate >= 25 - (ray % 3) ? null : gate)),
    ),
  );

  test("uneven gates keep their ranges", async () => {
    const { radials, stderr } = await processed(at("uneven.nc"));
    expect(stderr).toMatch(/unevenly spaced/);
    expectVolume(radials, () => Array.from({ length: 30 }, (_, gate) => (gate < 20 ? gate : 19 + ((gate - 19) >> 1))));
  });
});

describe("ODIM", () => {
  const gates = () => Array.from({ length: 24 }, (_, bin) => (bin === 10 ? null : bin + 1));
  test.each([
    ["odim.h5", 0.5],
    ["odim-2.0.hdf", 0.5],
    ["odim-2.4.h5", 0],
  ])("%s is the volume, and tells no echo from no data", async (name, earlySeconds) =>
    expectVolume(await radialsOf(at(name)), gates, earlySeconds),
  );
});

describe("the fields", () => {
  test("that were taken, missing and unused are told", async () => {
    const { stderr, stdout } = await processed(at("standard.nc"), "--json", "--set", "import.fields.PHIDP=none");
    expect(stderr).toContain(
      "Fields taken: DBZH from a, VRADH from b. Missing: WRADH, ZDR, PHIDP, RHOHV. Not used: c.",
    );
    expect(JSON.parse(stdout).fields).toEqual({
      taken: { DBZH: "a", VRADH: "b" },
      missing: ["WRADH", "ZDR", "PHIDP", "RHOHV"],
      unused: ["c"],
    });
  });

  test("can be named by the user, for process and for a scene", async () => {
    const names = sets({ "import.fields": { DBZH: "eins", VRADH: "zwei", PHIDP: "drei" } });
    expectVolume(await radialsOf(at("nameless.nc"), ...names));
    expect((await processed(at("nameless.nc"), "--set", "import.fields.DBZH=vier")).stderr).toMatch(
      /import.fields.DBZH names vier, but its fields are eins, zwei, drei/,
    );
    const scene = sets({
      simulator: { scene: "cfradial", cfradial: { file: at("nameless.nc"), sweep: 1 } },
      waveform: { gates: 6, first_gate_m: 375, gate_spacing_m: 250 },
    });
    const out = join(scratchFolder(), "a.iwrf");
    const { stderr } = await virgaInProcess("simulate", "--radials", "1", "--out", out, ...scene, ...names);
    expect(stderr).toMatch(/DBZH from eins, VRADH from zwei, PHIDP from drei. Missing: WRADH, ZDR, RHOHV/);
    const truth = JSON.parse(readFileSync(out.replace("iwrf", "truth.jsonl"), "utf8"));
    expect(truth.fields.DBZH).toEqual([14, 15, 16, 17, 18, 19]);
  });

  test("take the calibration's corrections", async () => {
    const calibration = { dbz_correction_db: -2, system_phidp_deg: 160 };
    const [{ fields }] = await radialsOf(at("plain.nc"), ...sets({ calibration }));
    expect([fields.DBZH[0], fields.PHIDP[20]]).toEqual([8, 30]);
  });
});

describe("what a file lacks", () => {
  const rateOfZ = (dbz) => (10 ** (dbz / 10) / 200) ** (1 / 1.6);
  const marshallPalmer = sets({ "products.rain.z_r": [200, 1.6] });

  test("is not made up: with no frequency there is no loss, and rain comes from Z", async () => {
    const { radials, stderr } = await processed(at("no-frequency.nc"), ...marshallPalmer);
    expect(stderr).toMatch(/Set radar.frequency_mhz[\s\S]*set import.nyquist_mps/);
    const { fields, nyquist_mps, pulses, prt_us } = radials[30];
    expect(Object.keys(fields).sort()).toEqual("DBZH KDP LWC PHIDP PHIDP_F RATE VRADDH VRADH".split(" "));
    expect([fields.KDP[15], fields.RATE[15]]).toEqual([2, expect.closeTo(rateOfZ(40), 1)]);
    expect([nyquist_mps, pulses, prt_us]).toEqual([8.75, 0, []]);
  });

  test("can be given by the user", async () => {
    const given = sets({ "radar.frequency_mhz": 5600, "import.nyquist_mps": 12 });
    const { radials, stderr } = await processed(at("no-frequency.nc"), ...given);
    expect(stderr).not.toContain("warning: It");
    expect(radials).toEqual(await radialsOf(at("plain.nc")));
    expect(radials[30].fields.PIA[24]).toBeGreaterThan(1);
  });

  test("reflectivity that is corrected for attenuation is not corrected twice", async () => {
    const { radials, stderr } = await processed(at("corrected.nc"));
    expect(stderr).toMatch(/attenuation_corrected_z is corrected for attenuation already/);
    expect(radials[30].fields).not.toHaveProperty("DBZH_AC");
  });
});

test.each(["nc", "h5"])("a conversion to .%s keeps the moments, the site and the frequency", async (extension) => {
  for (const name of ["classic.nc", "odim-2.4.h5"]) {
    const out = join(scratchFolder(), `a.${extension}`);
    expect((await virgaInProcess("process", at(name), "--out", out)).status).toBe(0);
    // The products come out the same only if the frequency and the altitude were kept.
    expect(await radialsOf(out)).toEqual(await radialsOf(at(name)));
    expect(readFileSync(out).includes("Tour-7")).toBe(true);
  }
});

test("rays between sweeps stay marked in CfRadial, and are left out of ODIM, which cannot mark them", async () => {
  const [nc, h5] = ["a.nc", "a.h5"].map((name) => join(scratchFolder(), name));
  await virgaInProcess("process", at("transition.nc"), "--out", nc);
  expect(await radialsOf(nc)).toHaveLength(72);
  await virgaInProcess("process", nc, "--out", h5);
  const measured = (await radialsOf(h5)).filter(({ sweep, fields }) => sweep === 1 && fields.DBZH[0] !== null);
  expect(measured.map(({ azimuth_deg, elevation_deg }) => [azimuth_deg, elevation_deg])).toEqual(
    Array.from({ length: 34 }, (_, ray) => [25 + 10 * ray, 4]),
  );
});

test("our own files give back their radials, sectors and flags included", async () => {
  const cuts = [{ type: "sector", elevation_deg: 1, from_azimuth_deg: 350, to_azimuth_deg: 20 }];
  const recording = await recordingOf(...sets({ "scan.cuts": cuts, waveform: { gates: 120, pulses: 32 } }));
  const essence = (radials) => radials.map(({ azimuth_deg, fields, flags }) => ({ azimuth_deg, fields, flags }));
  const expected = essence(await radialsOf(recording));
  for (const extension of ["nc", "h5"]) {
    const out = `${recording}.${extension}`;
    await virgaInProcess("process", recording, "--out", out);
    expect(essence(await radialsOf(out, "--set", "products.enabled=false"))).toEqual(expected);
  }
});

describe("a file is refused by its cause", () => {
  test.each([
    ["nameless.nc", /it has eins, zwei, drei, and no moment .* --set import.fields.DBZH=NAME/],
    ["cdf5.nc", /CDF-5. Convert it with `nccopy/],
    ["furlongs.nc", /range is in "furlongs", which is not a known unit/],
    ["overlap.nc", /sweeps overlap/],
    ["backwards.nc", /at ranges that rise/],
    ["outside.nc", /ray 0 lies outside DBZH/],
    ["grid.nc", /no variable named azimuth/],
    ["version2.nc", /CfRadial 2/],
    ["composite.h5", /ODIM COMP/],
    ["lzf.h5", /compressed with lzf/],
    ["huge.h5", /2400000000 gates in dataset2, and the limit is 8388608/],
  ])("%s", async (name, cause) => {
    expect(await processed(at(name))).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  });

  test.each([
    ["AR2V0006.736", /NEXRAD Level II/],
    [gzipSync("\0\0` UF0"), /Universal Format \(UF\), compressed with gzip/],
    ['<volume version="5.36.5">', /Rainbow/],
    [Buffer.from("1b00080000603900", "hex"), /Sigmet/],
    [gzipSync(readFileSync(at("plain.nc"))), /gunzip it first/],
    [readFileSync(at("plain.nc")).subarray(0, 9000), /cut short/],
    [readFileSync(at("classic.nc")).subarray(0, 9000), /cut short/],
    [readFileSync(at("classic.nc")).subarray(0, 200), /header is damaged/],
  ])("%#", async (bytes, cause) => {
    expect((await processed(scratchFile("a", bytes))).stderr).toMatch(cause);
  });

  test.each(["classic-records.cdf", "ragged.nc", "odim.h5"])(
    "%s, damaged anywhere, is read or refused",
    async (name) => {
      const whole = readFileSync(at(name));
      const path = join(scratchFolder(), name);
      let refused = 0;
      for (let trial = 1; trial <= 40; trial++) {
        const bytes = Buffer.from(whole);
        for (let hit = 0; hit < 4; hit++) bytes[4 + (((4 * trial + hit) * 7919) % 4000)] ^= 1 + ((trial * 37) % 255);
        writeFileSync(path, bytes);
        // Anything but a named refusal is thrown.
        refused += (await processed(path)).status;
      }
      expect(refused).toBeGreaterThan(0);
      expect((await processed(at(name))).radials).toHaveLength(72);
    },
  );
});

test("files of two radars do not share an output", async () => {
  const { status, stderr } = await processed(at("plain.nc"), at("elsewhere.nc"), at("odim.h5"));
  expect([status, stderr.match(/^error.*/gm)]).toEqual([
    1,
    [expect.stringMatching(/elsewhere.nc is of another radar/), "error: 1 of 3 files could not be processed."],
  ]);
});
