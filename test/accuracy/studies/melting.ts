import { EchoClass, GateFlag } from "../../../dsp/data/radial.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import {
  blocked,
  cellInRain,
  conjugate,
  marshallPalmer,
  ppi,
  rain,
  rainKdp,
  scanned,
  stratiform,
} from "../../support/melting-scenes.ts";
import { mean, present } from "../../support/statistics.ts";
import { atLeast, atMost, shown, within, worst } from "../trial.ts";

const ONE_CHANNEL = { radar: { polarization: "single" } };
const percentOf = (items, test) => 100 * mean(items.map((item) => Number(test(item))));

/** Each with the elevation that looks at it. */
const BANDS = [
  [{ topM: 1600 }, 6],
  [{ topM: 900, depthM: 350, peakDb: 6, rhohv: 0.94, dbz: 20 }, 4],
  [{ topM: 3400, depthM: 700, peakDb: 12, rhohv: 0.88, dbz: 33 }, 12],
  [{ topM: 2400, depthM: 600, peakDb: 8, rhohv: 0.92, dbz: 28, snowDb: -7 }, 25],
  [{ topM: 2000, depthM: 500, peakDb: 10, rhohv: 0.9, dbz: 30 }, 3],
];

/** Gates that reach 1 km over the band. */
const reaching = ({ topM }, elevationDeg) => ({
  gate_spacing_m: Math.max(10 * Math.round((topM + 1000) / Math.sin(elevationDeg * RAD_PER_DEG) / 1000), 100),
});

function judged(band, { gates, records }) {
  const { topM, depthM = 500, dbz = 25 } = band;
  const [found] = records("melting_layer");
  const rateOver = (fromM, toM) =>
    mean(present(gates.filter(({ heightM }) => heightM >= fromM && heightM < toM).map(({ RATE }) => RATE)));
  const classed = gates.filter(({ HCLASS }) => HCLASS > 0);
  return {
    missesM: [found?.top_m - topM, found?.bottom_m - (topM - depthM)],
    ratio: rateOver(topM - 0.8 * depthM, topM - 0.2 * depthM) / marshallPalmer(dbz),
    snow: classed.filter(({ heightM }) => heightM > topM + 100),
    specks: classed.map(({ HCLASS }, at) => HCLASS !== classed[at - 1]?.HCLASS && HCLASS !== classed[at + 1]?.HCLASS),
  };
}

const ratioFigures = (what, results) => [
  atLeast(`${what}: the band's rate over the ground's, at least`, Math.min(...results.map(({ ratio }) => ratio)), 0.7),
  atMost(`${what}: the same, at most`, Math.max(...results.map(({ ratio }) => ratio)), 1.4),
];

/** A round cell in light rain. */
const cell =
  (echo, radiusM = 2500) =>
  ({ groundM, azimuthDeg }) => {
    const awayM = Math.hypot(groundM - 13_000, 13_000 * (azimuthDeg - 60) * RAD_PER_DEG);
    return awayM < radiusM ? echo : rain(25);
  };

const WITHOUT_LAYER = [
  () => rain(28),
  cell(rain(58, { zdr: 0.2, rhohv: 0.9, kdp: 0.5 })),
  cell(rain(48, { zdr: 0.1, rhohv: 0.92, kdp: 0.5 }), 4000),
  cell(rain(42), 3500),
  cellInRain((along) => rain(46, { rhohv: 0.99 - 0.25 * along }), { rhohv: 0.74 }),
  ({ heightM }) => (heightM > 700 && heightM < 1200 ? rain(10, { zdr: 4, rhohv: 0.85, kdp: 0 }) : rain(5)),
];

export const melting = {
  title: "The melting layer",
  method: `Five simulated bands, with tops from 900 to 3400 m, 350 to 700 m deep and 6 to 12 dB bright, are each seen by one
PPI of 60 rays at 3° to 25°, through a beam of 1.3°. The low sweeps are at 1.5°, after one at 9°. The rate is that of the band's middle
three fifths. The scenes with no layer are plain rain, two hail cores, a cell, uneven beam filling and a layer of insects.`,
  async run(radials) {
    const seeds = Array.from({ length: Math.min(radials, 4) }, (_, seed) => ({ simulator: { seed: seed + 1 } }));
    const sweep = (more) =>
      seeds.flatMap((seed) =>
        BANDS.map(([band, elevationDeg]) => {
          const settings = { ...seed, ...more, waveform: reaching(band, elevationDeg) };
          return judged(band, scanned(stratiform(band), [ppi(elevationDeg, 6)], { more: settings }));
        }),
      );
    const [dual, single] = [sweep({}), sweep(ONE_CHANNEL)];
    const lowBand = { topM: 1000, dbz: 30 };
    const low = [{}, ONE_CHANNEL].flatMap((channels) =>
      [false, true].map((isSharp) => {
        const more = { ...channels, waveform: { gates: 140, gate_spacing_m: 300 } };
        return judged(lowBand, scanned(stratiform(lowBand), [ppi(9, 10), ppi(1.5, 20)], { more, isSharp }));
      }),
    );
    const falseLayers = [{}, ONE_CHANNEL].flatMap((more) =>
      WITHOUT_LAYER.map((scene, at) => {
        // One channel cannot tell a layer of insects, or a cell that rings the radar, from a band.
        const toDeg = at < 4 ? 360 : 100;
        const cut = {
          type: "sector",
          elevation_deg: 6,
          from_azimuth_deg: 0,
          to_azimuth_deg: toDeg - 1,
          step_deg: toDeg / 36,
        };
        return scanned(scene, [cut], { more }).records("melting_layer").length;
      }),
    );
    const all = (results, key) => results.flatMap((result) => result[key]);
    return {
      figures: [
        within("Two channels: worst error of the top or the bottom, m", worst(all(dual, "missesM")), 200),
        within("One channel: the same, m", worst(all(single, "missesM")), 200),
        ...ratioFigures("Two channels", dual),
        ...ratioFigures("One channel", single),
        ...ratioFigures("Low sweeps", low),
        atMost(
          "Snow classed as rain in the worst sweep, %",
          worst(dual.map(({ snow }) => percentOf(snow, ({ HCLASS }) => HCLASS === EchoClass.rain))),
          10,
        ),
        atMost("Gates whose class is unlike both neighbours', %", percentOf(all(dual, "specks"), Boolean), 1),
        atMost(
          `Layers found in ${falseLayers.length} sweeps that have none`,
          falseLayers.reduce((a, b) => a + b),
          0,
        ),
      ],
    };
  },
};

const heavy = (dbz, more) => cellInRain(() => rain(dbz, more));

/** Rain that is as it should be, though its phase is odd. */
const SOUND = [
  heavy(48),
  heavy(53),
  heavy(45, { zdr: 0.9, kdp: 1.8 * rainKdp(45) }),
  heavy(48, { zdr: 2.8, kdp: 0.5 * rainKdp(48) }),
  heavy(58, { zdr: 0.2, rhohv: 0.92, kdp: 1 }),
  cellInRain((along) => rain(44, { deltaDeg: 12 * Math.sin(Math.PI * along) })),
  ({ groundM }) => rain(groundM < 3000 ? 42 : 25, { deltaDeg: groundM < 3000 ? 10 : 0 }),
  cellInRain(() => rain(25, { zdr: -0.2, kdp: -1.5 })),
  () => rain(12),
];

export const phaseFaults = {
  title: "What the phase shows to be wrong",
  method: `Simulated rain of 30 dBZ with a cell 7 km across, in 12 rays of 48 pulses at 1°. The sound scenes are cells of small drops,
big drops and hail, backscatter phases of 10° and 12°, ice with a KDP of −1.5°/km, and weak rain. In uneven beam filling,
RHOHV falls to 0.72 through a cell of 48 dBZ and stays there, and the screening is off.`,
  async run(radials) {
    const cuts = [{ type: "fixed", azimuth_deg: 0, elevation_deg: 1, radials: 12 * Math.min(radials, 4) }];
    const waveform = { pulses: 48, gates: 220, gate_spacing_m: 100 };
    const run = (scene, more = {}, alter = undefined) =>
      scanned(scene, cuts, { more: { waveform, ...more }, isSharp: true, alter });
    const flagged = ({ radials }) => percentOf(radials, ({ flags }) => flags[100] & GateFlag.suspect && 1);
    const losses = [4, 5, 7, 10].map((lossDb) => [lossDb, run(blocked(heavy(48), lossDb))]);
    const uneven = cellInRain((along) => rain(48, { rhohv: 0.99 - 0.27 * along ** 2 }), { rhohv: 0.72 });
    const { gates } = run(uneven, { products: { screening: { enabled: false } } });
    const behind = gates.filter(({ rangeM }) => rangeM > 17_000).map(({ RATE }) => RATE || 0);
    return {
      figures: [
        ...[43, 48].map((dbz) =>
          atLeast(
            `The other sense, in a cell of ${dbz} dBZ: rays flagged, %`,
            flagged(run(heavy(dbz), {}, conjugate)),
            90,
          ),
        ),
        ...losses.flatMap(([lossDb, result]) => [
          lossDb > 4
            ? atLeast(`A loss of ${lossDb} dB: rays flagged, %`, flagged(result), 90)
            : shown(`A loss of ${lossDb} dB: rays flagged, %`, flagged(result), "this is the least loss that shows"),
          within(
            "The error of the loss that is reported, dB",
            result.records("sweep")[0].phase_fault?.loss_db - lossDb,
            1,
          ),
        ]),
        atMost(
          `Rays flagged in the worst of ${SOUND.length} sound scenes, %`,
          worst(SOUND.map((scene) => flagged(run(scene)))),
          0,
        ),
        within("Bias of the rain behind uneven beam filling, %", 100 * (mean(behind) / marshallPalmer(30) - 1), 25),
      ],
    };
  },
};
