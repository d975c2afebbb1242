// Dealiasing, VAD and VVP: the shared samples and simulated I/Q through `virga process`, then what a radar remembers.
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { decodePNGFromStream } from "pureimage";
import { describe, expect, test } from "vitest";
import { GateFlag } from "../../../dsp/index.ts";
import { Withheld } from "../../../dsp/wind/withheld.ts";
import { BLANKS } from "../../../runtime/console/picture/raster.ts";
import { drawsOf, randomVolume, WindRadar } from "../../accuracy/winds.ts";
import { sets } from "../../support/cli.ts";
import { recordingOf, recordsOf, virgaInProcess } from "../../support/commands.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { mean, present } from "../../support/statistics.ts";
import { dataFile } from "../support.ts";

const cosDeg = (deg) => Math.cos((deg * Math.PI) / 180);
const sceneOf = (name) => recordingOf("--config", dataFile(`scenes/${name}.yaml`));

function expectUnfolded(radials, trueMpsAt) {
  const misses = radials.flatMap(({ fields, azimuth_deg, nyquist_mps }) =>
    fields.VRADDH.flatMap((mps, gate) =>
      fields.VRADH[gate] === null ? [] : [mps === null ? null : Math.abs(mps - trueMpsAt(azimuth_deg)) / nyquist_mps],
    ),
  );
  expect(present(misses).length / misses.length).toBeGreaterThan(0.97);
  expect(mean(present(misses).map((share) => Number(share > 1)))).toBeLessThan(0.002);
}

function expectWinds({ u_mps, v_mps, error_mps }, uMps, vMps) {
  expect(u_mps.length).toBeGreaterThan(1);
  for (const [at, errorMps] of error_mps.entries())
    expect(Math.hypot(u_mps[at] - uMps, v_mps[at] - vMps)).toBeLessThan(2 * errorMps);
}

describe("from I/Q", () => {
  test.each([
    ["patch", 25],
    ["sector", 30],
  ])("the %s in a southerly of %d m/s", async (name, vMps) => {
    const records = await recordsOf(await sceneOf(name));
    expectUnfolded(records("radial"), (deg) => vMps * cosDeg(deg));
    expectWinds(records("wind_field")[0], 0, vMps);
  });

  test("six cells in 27 m/s", async () => {
    const records = await recordsOf(dataFile("site/scattered-cells.iwrf"));
    expectUnfolded(records("radial"), (deg) => 27 * cosDeg(deg - 140));
    expectWinds(records("wind_field")[0], 27 * cosDeg(50), 27 * cosDeg(140));
  });

  test("the simulator's showers, in 24 m/s from 240°", async () => {
    const keys = { "simulator.scene": "showers", "waveform.pulses": 16, "waveform.gates": 100 };
    const scan = { "waveform.gate_spacing_m": 300, "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 2 }] };
    const records = await recordsOf(await recordingOf(...sets({ ...keys, ...scan })));
    expectUnfolded(records("radial"), (deg) => 24 * cosDeg(deg - 60));
  });

  test("the typhoon's VAD is right, though its deformation is most of the Nyquist velocity", async () => {
    const [{ height_m, u_mps, v_mps, error_mps }] = (await recordsOf(await sceneOf("vad")))("wind_profile");
    // Fits to the agency's own unfolded velocities.
    for (const [heightM, uMps, vMps] of [
      [700, -41.4, 24.9],
      [800, -40.6, 25.8],
    ]) {
      const at = height_m.indexOf(heightM);
      expect(Math.hypot(u_mps[at] - uMps, v_mps[at] - vMps)).toBeLessThan(Math.min(error_mps[at], 1));
    }
  });

  test("dual PRF needs no more than a narrow sector, even in its first ray, which has one PRF", async () => {
    expectUnfolded((await recordsOf(await sceneOf("dualprf")))("radial"), () => 22);
  });

  test("unfiltered ground does not pass for a calm, and pull a gale's one cell to it", async () => {
    const storms = { cells: 1, stratiform_dbz: null, wind_speed_mps: 28 };
    const scan = { "waveform.gate_spacing_m": 200, "scan.cuts": [{ type: "ppi", elevation_deg: 0.8, step_deg: 3 }] };
    const keys = {
      "simulator.scene": "storms",
      "simulator.storms": storms,
      "waveform.pulses": 24,
      "waveform.gates": 300,
    };
    const file = await recordingOf(...sets({ ...keys, ...scan }));
    const records = await recordsOf(file, ...sets({ "processing.clutter.filter": "none" }));
    expect(records("sweep")[0].unknown_fold_share).toBeGreaterThan(0.9);
    expect(records("wind_field")[0].u_mps).toEqual([]);
  });

  test("a few degrees of echo have no known fold, and give no wind", async () => {
    const records = await recordsOf(dataFile("site/zero-isodop.iwrf"));
    const [[summary], [field], [{ fields, flags }]] = ["sweep", "wind_field", "radial"].map(records);
    expect([summary.unknown_fold_share, summary.max_speed_mps, present(fields.VRADDH)]).toEqual([1, null, []]);
    expect([field.u_mps, new Set(field.withheld.flags)]).toEqual([[], new Set([Withheld.unknownFold])]);
    const moving = [...flags.keys()].filter(
      (gate) => fields.VRADH[gate] !== null && !(flags[gate] & GateFlag.nonWeather),
    );
    const told = summary.unknown_folds[0].runs.flatMap(([first, gates]) =>
      Array.from({ length: gates }, (_, at) => first + at),
    );
    expect([moving.length > 100, told]).toEqual([true, moving]);
    expect(moving.filter((gate) => flags[gate] === 0).length).toBeGreaterThan(100);
  });

  test("a picture of VRADDH shows an unknown fold as hidden", async () => {
    const png = join(scratchFolder(), "out.png");
    await virgaInProcess("process", dataFile("site/zero-isodop.iwrf"), "--out", png, "--field", "VRADDH");
    const { data, width } = await decodePNGFromStream(createReadStream(png));
    // This pixel is 20 km out, just east of north.
    const at = 4 * (200 * width + 470);
    expect(Buffer.from(data.slice(at, at + 3)).toString("hex")).toBe(BLANKS.hidden);
  });

  test("process notes the unknown folds once, and only where there are many", async () => {
    const notesOf = async (name) =>
      (
        await virgaInProcess("process", dataFile(`site/${name}.iwrf`), "--out", join(scratchFolder(), "out.jsonl"))
      ).stderr.match(/^note: \d+% of the velocities/gm);
    expect(await notesOf("zero-isodop")).toEqual(["note: 100% of the velocities"]);
    expect(await notesOf("scattered-cells")).toBeNull();
  });
});

const PPI = [{ type: "ppi", elevation_deg: 3, step_deg: 2 }];
const EVERYWHERE = { count: 0, patches: [{}] };
const ONE_CELL = { count: 0, patches: [{ from_azimuth_deg: 0, to_azimuth_deg: 12, from_m: 15_000, to_m: 18_000 }] };
const southerly = (wind_speed_mps, echo, cuts = PPI) => ({
  cuts,
  showers: { wind_speed_mps, wind_from_deg: 180, ...echo },
});
const sharesOf = ({ echoes, kept, wrong, unknown }) => [kept / echoes, wrong / echoes, unknown / echoes];
const [RIGHT, UNKNOWN] = [
  [1, 0, 0],
  [0, 0, 1],
];

describe("recent sweeps", () => {
  test.each([
    ["one cell", southerly(28, ONE_CELL)],
    [
      "an RHI",
      southerly(28, EVERYWHERE, [{ type: "rhi", azimuth_deg: 0, from_elevation_deg: 0, to_elevation_deg: 12 }]),
    ],
  ])("settle the fold of %s, for half an hour and not through its own answers", (_, volume) => {
    const radar = new WindRadar();
    expect(sharesOf(radar.scan(volume))).toEqual(UNKNOWN);
    radar.scan(southerly(28, EVERYWHERE, [{ ...PPI[0], elevation_deg: 12 }]));
    const later = [60, 600, 600, 600].map((seconds) => {
      radar.seconds += seconds;
      return sharesOf(radar.scan(volume));
    });
    expect(later).toEqual([RIGHT, RIGHT, RIGHT, UNKNOWN]);
  });

  test("give way to a wind that has changed by a whole fold", () => {
    const radar = new WindRadar();
    radar.scan(southerly(2, EVERYWHERE));
    const patch = { count: 0, patches: [{ from_azimuth_deg: 305, to_azimuth_deg: 55 }] };
    expect([patch, ONE_CELL].map((echo) => sharesOf(radar.scan(southerly(34, echo))))).toEqual([RIGHT, RIGHT]);
  });

  test("are not believed by a cell that disagrees with them", () => {
    const radar = new WindRadar();
    radar.scan(southerly(5, EVERYWHERE));
    expect(sharesOf(radar.scan(southerly(23, ONE_CELL)))).toEqual(UNKNOWN);
  });
});

test.each([
  ["a vortex", { swirl_mps: 30 }],
  ["a microburst", { outflow_mps: 25 }],
])("%s of twice the Nyquist velocity unfolds by continuity", (_, speed) => {
  const cores = [{ azimuth_deg: 70, range_m: 9000, radius_m: 1200, ...speed }];
  const volume = southerly(20, { ...EVERYWHERE, cores }, [{ type: "ppi", elevation_deg: 1 }]);
  expect(sharesOf(new WindRadar().scan({ ...volume, nyquistMps: 12, gates: 150, gateSpacingM: 100 }))).toEqual(RIGHT);
});

test("one cell's fold is known where any other would be a hurricane", () => {
  const scan = (nyquistMps, mps) => sharesOf(new WindRadar().scan({ ...southerly(mps, ONE_CELL), nyquistMps }));
  expect([scan(48, 35), scan(32, 10), scan(32, 28), scan(16, 1)]).toEqual([RIGHT, RIGHT, UNKNOWN, UNKNOWN]);
});

test.each([111, 137, 229])("a far patch in a wind with gradients takes no wrong fold: seed %d", (seed) => {
  const [volume, draw] = [randomVolume(seed, "patch", "eddying"), drawsOf(seed + 999)];
  const patches = volume.showers.patches.map((patch) => ({ ...patch, from_m: 3 * patch.from_m, to_m: 3 * patch.to_m }));
  const { echoes, wrong } = new WindRadar().scan({
    ...volume,
    nyquistMps: draw(5, 10),
    cuts: [{ ...volume.cuts[0], elevation_deg: draw(0.5, 3) }],
    showers: { ...volume.showers, patches },
    gateSpacingM: 900,
  });
  expect([echoes > 1000, wrong]).toEqual([true, 0]);
});

test("a height says why it has no wind", () => {
  const patches = [{ to_m: 10_000 }, { to_azimuth_deg: 90, to_m: 20_000 }];
  const { products } = new WindRadar().scan(southerly(10, { count: 0, patches }));
  const { height_m, flags } = products.find(({ type }) => type === "wind_profile");
  expect([300, 800, 1400].map((heightM) => flags[height_m.indexOf(heightM)])).toEqual([
    0,
    Withheld.sparse,
    Withheld.noEcho,
  ]);
});
