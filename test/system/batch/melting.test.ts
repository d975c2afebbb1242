import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { EchoClass, GateFlag } from "../../../dsp/data/radial.ts";
import { RadialProducts } from "../../../dsp/index.ts";
import { readRecords, virga } from "../../support/cli.ts";
import {
  blocked,
  cellInRain,
  conjugate,
  marshallPalmer,
  ppi,
  rain,
  scanned,
  stratiform,
} from "../../support/melting-scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { mean, present } from "../../support/statistics.ts";
import { dataFile } from "../support.ts";

const ONE_CHANNEL = { radar: { polarization: "single" } };
const BAND = stratiform({ topM: 1600 });
const near = (heightM) => expect.toSatisfy((got) => Math.abs(got - heightM) <= 200);
const layer = (bottomM, topM) => expect.objectContaining({ bottom_m: near(bottomM), top_m: near(topM) });
const between = (gates, fromM, toM) => gates.filter(({ heightM }) => heightM >= fromM && heightM < toM);
const meanOf = (gates, name) => mean(present(gates.map((gate) => gate[name])));
const shareOf = (gates, named) => mean(gates.map(({ HCLASS }) => Number(HCLASS === named)));
const bandRatio = (gates) => meanOf(between(gates, 1250, 1450), "RATE") / marshallPalmer(25);

describe("the melting layer", () => {
  test("is on the radials from the fourth, and adds no loss and no KDP", () => {
    const { radials, gates } = scanned(BAND, [ppi(6, 15)]);
    expect(radials.slice(3).every(({ meltingLayer }) => Math.abs(meltingLayer.topM - 1600) < 200)).toBe(true);
    expect(meanOf(between(gates, 1700, 2500), "PIA")).toBeLessThan(0.7);
    expect(Math.abs(meanOf(between(gates, 900, 1300), "KDP"))).toBeLessThan(0.12);
  });

  test("is kept by the products of the next config", () => {
    const config = createConfig({});
    const [before, after] = [new RadialProducts(config), new RadialProducts(config)];
    const { radials } = scanned(BAND, [ppi(6, 15)]);
    for (const radial of radials) before.add(radial);
    after.follow(before);
    // Gate 72 is 1.9 km up, in a ray that shows no band.
    const [plain] = scanned(() => rain(21), [ppi(6, 90)]).radials;
    const named = [after, new RadialProducts(config)].map((products) => products.add(plain).fields.HCLASS[72]);
    expect(named).toEqual([EchoClass.drySnow, EchoClass.rain]);
  });

  test("is followed as it sinks", () => {
    const sinking = (place) => stratiform({ topM: 2000 - place.timeSeconds / 3 })(place);
    const { records } = scanned(sinking, [ppi(8, 30)], { sweeps: 3, pauseSeconds: 1200 });
    expect(records("melting_layer")).toEqual([layer(1500, 2000), layer(1100, 1600), layer(700, 1200)]);
  });

  test.each([
    [3, EchoClass.drySnow],
    [7, EchoClass.rain],
  ])("%d hours later, a sweep that cannot find it calls the snow %d", (hours, named) => {
    const options = { pauseSeconds: 3600 * hours, more: { waveform: { gates: 120, gate_spacing_m: 400 } } };
    const { gates, records } = scanned(
      stratiform({ topM: 500, depthM: 300, dbz: 30 }),
      [ppi(4, 30), ppi(0.8, 60)],
      options,
    );
    expect(records("melting_layer")).toHaveLength(1);
    const far = between(gates, 750, 900);
    expect(shareOf(far, EchoClass.rain)).toBeCloseTo(Number(named === EchoClass.rain), 0.6);
  });

  test.each([
    ["two channels", {}],
    ["one", ONE_CHANNEL],
  ])("is found in an RHI with %s", (_, more) => {
    const cut = { type: "rhi", azimuth_deg: 0, from_elevation_deg: 0, to_elevation_deg: 40, step_deg: 1 };
    const { records, gates } = scanned(BAND, [cut], {
      more: { ...more, waveform: { gates: 200, gate_spacing_m: 100 } },
    });
    expect(records("melting_layer")).toEqual([layer(1100, 1600)]);
    expect(bandRatio(gates.slice(-20 * 200))).toBeCloseTo(1, 0.2);
  });

  test("is found in patchy rain", () => {
    const patchy = (place) => {
      const swing = Math.sin(place.groundM / 2300 + place.azimuthDeg / 14);
      return swing < -0.7 ? undefined : stratiform({ topM: 1600, dbz: 25 + 4 * swing })(place);
    };
    expect(scanned(patchy, [ppi(8)]).records("melting_layer")).toEqual([layer(1100, 1600)]);
  });

  test("is found among cells that have no band", () => {
    const mixed = (place) => (place.azimuthDeg % 90 < 55 ? rain(33) : stratiform({ topM: 1600, rhohv: 0.94 })(place));
    expect(scanned(mixed, [ppi(6)]).records("melting_layer")).toEqual([layer(1100, 1600)]);
  });

  test("is not made of insects in drizzle near the ground", () => {
    const scene = ({ heightM }) => (heightM < 400 ? rain(14, { zdr: 1.5, rhohv: 0.92 }) : rain(6));
    const { radials } = scanned(scene, [ppi(1.5, 20), ppi(5, 20)]);
    expect(radials.filter(({ meltingLayer }) => meltingLayer)).toEqual([]);
  });

  test("is found where it reaches the ground", () => {
    const options = { more: { waveform: { gate_spacing_m: 100 } } };
    const { records, gates } = scanned(stratiform({ topM: 350 }), [ppi(6, 15)], options);
    expect(records("melting_layer")).toEqual([layer(0, 350)]);
    expect(shareOf(between(gates, 500, 1000), EchoClass.rain)).toBeLessThan(0.2);
  });

  test("is found overhead from a fall speed that folds", () => {
    const more = { ...ONE_CHANNEL, waveform: { prt_us: 1600, gates: 60, gate_spacing_m: 50 } };
    const cut = { type: "fixed", azimuth_deg: 0, elevation_deg: 90, radials: 6 };
    const { radials, records } = scanned(stratiform({ topM: 1600, peakDb: 0 }), [cut], { more });
    expect(radials[0].nyquistMps).toBeLessThan(5.5);
    expect(records("melting_layer")).toEqual([layer(1100, 1600)]);
  });

  test.each([
    [1700, 1],
    [3500, marshallPalmer(33) / marshallPalmer(25)],
  ])(
    "under a freezing level set to %d m it is still told, and corrected only if they agree",
    (freezing_level_m, ratio) => {
      const { records, gates } = scanned(BAND, [ppi(6, 20)], { more: { products: { freezing_level_m } } });
      expect(records("melting_layer")).toEqual([layer(1100, 1600)]);
      expect(bandRatio(gates) / ratio).toBeCloseTo(1, 0.2);
      expect(shareOf(between(gates, 2000, 2500), EchoClass.rain)).toBeCloseTo(Number(freezing_level_m > 3000), 1);
    },
  );

  test.each([
    ["two channels", {}],
    ["one", ONE_CHANNEL],
  ])("a cell within the band is not corrected, with %s", (_, more) => {
    const isCell = ({ azimuthDeg, groundM }) => azimuthDeg > 270 && groundM > 11_500 && groundM < 14_000;
    const { gates } = scanned((place) => (isCell(place) ? rain(46) : BAND(place)), [ppi(6)], { more });
    const core = between(gates, 1280, 1420).filter(({ azimuthDeg }) => azimuthDeg > 270);
    expect(meanOf(core, "RATE") / marshallPalmer(46)).toBeGreaterThan(0.7);
  });
});

test.each([100, 250, 500])("a hail core 1 km deep stays, with gates of %d m", (gate_spacing_m) => {
  const hail = rain(60, { zdr: 0.1, rhohv: 0.94, kdp: 0.3 });
  const scene = ({ groundM }) => (groundM > 5000 && groundM < 6000 ? hail : rain(35));
  const { radials } = scanned(scene, [ppi(1, 30)], { more: { waveform: { pulses: 48, gate_spacing_m } } });
  expect(radials.filter(({ fields }) => fields.HCLASS.includes(EchoClass.hail)).length).toBeGreaterThanOrEqual(11);
});

test("a blocked sector is flagged and named, and keeps its values", () => {
  const scene = blocked(
    cellInRain(() => rain(48)),
    7,
    100,
    160,
  );
  const { records, gates } = scanned(scene, [ppi(1)], {
    more: { waveform: { pulses: 48, gates: 90, gate_spacing_m: 200 } },
  });
  expect(records("sweep")[0].phase_fault).toMatchObject({ kind: "loss", radials: 6, azimuths_deg: [[105, 155]] });
  expect(gates.filter(({ flags, RATE }) => flags & GateFlag.suspect && RATE > 0).length).toBeGreaterThan(6 * 80);
});

test("a sudden fall of the phase within rain is not the other sense", () => {
  const scene = ({ groundM }) => rain(36, { kdp: 0, deltaDeg: groundM < 9000 ? 22 : 0 });
  const { radials } = scanned(scene, [ppi(1, 30)], { more: { waveform: { pulses: 48, gate_spacing_m: 100 } } });
  expect(radials.filter(({ flags }) => flags.some((flag) => flag & GateFlag.suspect))).toEqual([]);
});

test("under the other sense, rain from Z alone stays if no loss is corrected", () => {
  const products = { attenuation: { method: "none" }, rain: { estimator: "z" } };
  const more = { waveform: { pulses: 48, gates: 200, gate_spacing_m: 100 }, products };
  const { gates, records } = scanned(
    cellInRain(() => rain(48)),
    [ppi(1, 30)],
    { more, alter: conjugate },
  );
  expect(records("sweep")[0].phase_fault.kind).toBe("reversed");
  expect(gates.filter(({ rangeM, RATE }) => rangeM > 16_000 && !(RATE > 0))).toEqual([]);
});

describe("recordings", () => {
  function processed(name) {
    const out = join(scratchFolder(), "out.jsonl");
    const { stdout } = virga("process", dataFile(name), "--out", out, "--json", "--set", "calibration.gas_db_per_km=0");
    return { warnings: JSON.parse(stdout).warnings, of: (type) => readRecords(out, type) };
  }

  test.each([
    ["site/bright-band.iwrf", 1100, 1600],
    // Where the vendor's fall speed leaves that of snow, and reaches that of rain.
    ["spectra/mrrpro-20230322_013000.iwrf", 1600, 2050],
  ])("%s has its layer", (name, bottomM, topM) => {
    expect(processed(name).of("melting_layer")).toEqual([layer(bottomM, topM)]);
  });

  test("the other sense draws one warning, and has no rain behind the cell", () => {
    const { warnings, of } = processed("site/opposite-phidp.iwrf");
    expect(warnings).toEqual([expect.stringContaining("receiver.conjugate")]);
    for (const { flags, fields } of of("radial")) {
      expect(flags[160] & GateFlag.suspect).toBeTruthy();
      expect(present([...fields.KDP, ...fields.RATE.slice(70), ...fields.DBZH_AC.slice(70)])).toEqual([]);
    }
  });

  test.each([
    ["site/blocked-beam.iwrf", [expect.stringMatching(/about 5 dB lower .* 0° to 6°/)]],
    ["site/beam-filling.iwrf", []],
    ["boxpol-sector.iwrf", []],
  ])("%s has its warnings, and no layer", (name, expected) => {
    const { warnings, of } = processed(name);
    expect([warnings, of("melting_layer")]).toEqual([expected, []]);
  });
});
