import { expect, test } from "vitest";
import { Chain } from "../../../dsp/chain.ts";
import { FIELDS, GateFlag } from "../../../dsp/data/radial.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { barbPath } from "../../../runtime/console/page/parts/barb-path.ts";
import { readoutOf, spotAt } from "../../../runtime/console/page/parts/readout.ts";
import { Watched } from "../../../runtime/console/page/watched.ts";
import { extentOf, Projection } from "../../../runtime/console/picture/projection.ts";
import { Raster } from "../../../runtime/console/picture/raster.ts";
import { scaleOf } from "../../../runtime/console/picture/scales.ts";
import { spectrumDbm } from "../../../runtime/console/picture/spectrum.ts";
import { packed, Sweep } from "../../../runtime/console/picture/sweep.ts";
import { probeOf } from "../../../runtime/radar/requests/probe.ts";
import { simulatedDwells, uniformConfig } from "../../support/simulated.ts";

/** 100 gates of 500 m, each with its own number as its value. */
const rayAt = (azimuth_deg, elevation_deg, more = {}) => ({
  azimuth_deg,
  elevation_deg,
  sweep: 0,
  first_gate_m: 250,
  gate_spacing_m: 500,
  fields: { DBZH: packed([...Array(100).keys()]) },
  ...more,
});

function sweepOf(kind, rays) {
  const sweep = new Sweep(kind);
  for (const ray of rays) sweep.add(ray);
  return { sweep, view: new Projection(kind, extentOf(sweep), 800, 800) };
}

test("an RHI puts a gate at its height over the curved earth, on either side of the zenith", () => {
  const { sweep, view } = sweepOf(
    "rhi",
    Array.from({ length: 181 }, (_, deg) => rayAt(0, deg)),
  );
  // At 2° and 40.25 km: r sin θ + r² / (2 · 8495 km) = 1.500 km.
  for (const [groundM, deg] of [
    [40_220, 2],
    [-40_220, 178],
  ])
    expect(readoutOf(spotAt(view, sweep, view.xPx(groundM), view.yPx(1500)), "DBZH")).toBe(
      `80 dBZ · range 40.25 km · height 1.50 km · el ${deg}.0° · az 0.0°`,
    );
});

test("jittered rays leave no cracks, and rays that are missing leave their gap", () => {
  const degs = [...Array(360).keys()].filter((deg) => deg < 100 || deg >= 110);
  const { sweep } = sweepOf(
    "ppi",
    degs.map((deg) => rayAt(deg + 0.5 + 0.1 * Math.sin(7 * deg), 1)),
  );
  const emptyDegs = [...sweep.bins.keys()].filter((bin) => !sweep.bins[bin]).map((bin) => bin / 10);
  expect([emptyDegs[0], emptyDegs.at(-1)]).toEqual([expect.closeTo(100.2, 0), expect.closeTo(109.7, 0)]);
});

test("only PPIs of one waveform and one config share a picture", () => {
  const watched = new Watched("roof");
  let sweep = 0;
  const raysAfter = (sweep_mode, deg, more = {}) => {
    const cut = { sweep: sweep++, sweep_mode, fixed_angle_deg: sweep, nyquist_mps: 16, config_revision: "a" };
    watched.addRadial(rayAt(deg, deg, { ...cut, ...more }));
    return new Set(watched.following.bins.filter(Boolean)).size;
  };
  expect([raysAfter("ppi", 10), raysAfter("ppi", 20), raysAfter("ppi", 30, { nyquist_mps: 8 })]).toEqual([1, 2, 1]);
  expect([raysAfter("sector", 40), raysAfter("rhi", 50), raysAfter("rhi", 60)]).toEqual([1, 1, 1]);
  expect([raysAfter("ppi", 70, { config_revision: "b" }), watched.cuts.size]).toEqual([1, 1]);
});

test("empty, overlaid and hidden gates each look different", () => {
  const looks = [GateFlag.noise, GateFlag.overlaid, GateFlag.extinguished].map((flag) => {
    const blank = { fields: { DBZH: packed(Array(100).fill(null)) }, flags: new Uint16Array(100).fill(flag) };
    const { sweep, view } = sweepOf(
      "ppi",
      Array.from({ length: 360 }, (_, deg) => rayAt(deg, 1, blank)),
    );
    const raster = new Raster(view, "DBZH", scaleOf("DBZH", 1));
    raster.paint(sweep);
    return new Set(raster.pixels.subarray(200 * raster.width + 300, 200 * raster.width + 400));
  });
  expect(looks.map(({ size }) => size)).toEqual([1, 2, 1]);
  expect(new Set(looks.flatMap((colours) => [...colours])).size).toBe(3);
});

// Full protanopia and deuteranopia in linear RGB (Machado et al. 2009).
const EYES = [
  [
    [0.152, 1.053, -0.205],
    [0.115, 0.786, 0.099],
    [-0.004, -0.048, 1.052],
  ],
  [
    [0.367, 0.861, -0.228],
    [0.28, 0.673, 0.047],
    [-0.012, 0.043, 0.969],
  ],
];

test.each(Object.keys(FIELDS))("without red or green cones, no two fifths of the %s scale look alike", (name) => {
  const { colourAt } = scaleOf(name, 16);
  for (const eye of EYES) {
    const seen = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => {
      const linear = colourAt(share).map((level) => (level / 255) ** 2.2);
      return eye.map(
        (row) => 255 * Math.max(row[0] * linear[0] + row[1] * linear[1] + row[2] * linear[2], 0) ** (1 / 2.2),
      );
    });
    for (const [at, colour] of seen.entries())
      for (const other of seen.slice(0, at))
        expect(Math.hypot(...colour.map((level, part) => level - other[part]))).toBeGreaterThan(30);
  }
});

test("a barb points into the wind, and counts knots", () => {
  const { path, fromDeg } = barbPath(0, -65 * 0.5144);
  expect(fromDeg).toBe(0);
  expect([/z/g, /l9 -4/g, /l4.5/g].map((mark) => path.match(mark).length)).toEqual([1, 1, 1]);
  expect(barbPath(10, 0).fromDeg).toBe(270);
});

test.each([[500], [[500, 750]]])(
  "at a PRT of %j µs, a probe's spectrum loses the clutter and keeps the weather",
  async (prt_us) => {
    const config = uniformConfig(
      { snr_db: 30, velocity_mps: 8, width_mps: 0.3, clutter_to_noise_db: 50 },
      { waveform: { gates: 40, prt_us }, processing: { clutter: { filter: "auto" } } },
    );
    const chain = new Chain(config, selectKernels().kernels);
    const [radial] = chain.process((await simulatedDwells(config, 1))[0].dwell);
    const probes = Array.from({ length: 40 }, (_, gate) =>
      probeOf({ radial, series: chain.seriesAt(radial.firstGateM + gate * radial.gateSpacingM) }, config),
    );
    const overNoiseDb = (stage, mps) =>
      10 *
      Math.log10(
        probes.reduce(
          (sum, probe) => sum + 10 ** ((spectrumDbm(probe, probe[stage], [mps])[0] - probe.noise_dbm) / 10) / 40,
          0,
        ),
      );
    // A line stands over the noise by its SNR times the pulses, 64, over the window's 2 bins: 15 dB more.
    expect(overNoiseDb("before", 0)).toBeGreaterThan(62);
    expect(overNoiseDb("after", 0)).toBeLessThan(25);
    for (const stage of ["before", "after"]) expect(Math.abs(overNoiseDb(stage, 8) - 44)).toBeLessThan(3);
    const powersMw = probes[0].power_dbm.map((dbm) => 10 ** ((dbm - probes[0].noise_dbm) / 10) / 40);
    expect(Math.abs(10 * Math.log10(powersMw.reduce((sum, mw) => sum + mw)) - 50)).toBeLessThan(2);
    expect(overNoiseDb("after", -8)).toBeLessThan(25);
  },
);
