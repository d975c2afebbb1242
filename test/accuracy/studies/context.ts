import { CHANNELS, meanRate, passes, percent, siteTrial, surroundings } from "../gates.ts";
import { atLeast, atMost, each, echo, shown, trial, within } from "../trial.ts";

const TURNING = { scan: { cuts: [{ type: "ppi", elevation_deg: 1 }] } };
const OVERHEAD = {
  scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 90, radials: 1000 }] },
  waveform: { first_gate_m: 1000, gate_spacing_m: 50, gates: 100 },
};
const WITHOUT = { processing: { clutter: { context: false } }, products: { screening: { enabled: false } } };

const trees = (wind_mps, clutter_to_noise_db) => [
  TURNING,
  surroundings({ ground: { scatterers: true, tree_share: 1, wind_mps } }),
  echo({ clutter_to_noise_db }),
];
const without = (value) => `${Number(value.toPrecision(3))} without`.replace("-", "−");
const hasVelocity = ({ got }) => !Number.isNaN(got.VRADH);
const isOver20 = ({ got }) => got.DBZH > 20;

async function groundFigures(radials, name, channels) {
  const both = (...layers) => each([{}, WITHOUT], (way) => siteTrial(radials, channels, way, ...layers));
  const [dry, dryBefore] = await both(...trees(12, 50));
  const gale = await siteTrial(radials, channels, ...trees(20, 60));
  const [wet, wetBefore] = await both(...trees(12, 50), echo({ dbz: 26, velocity_mps: -8 }));
  const over = await siteTrial(radials, channels, ...trees(12, 50), echo({ dbz: 26, velocity_mps: 0 }));
  const [slow, slowBefore] = await both(TURNING, echo({ dbz: 22, width_mps: 0.3, zdr_db: 0.2 }));
  const [snow, snowBefore] = await both(OVERHEAD, echo({ dbz: 15, velocity_mps: -0.2, width_mps: 0.2, zdr_db: 0 }));
  return [
    atMost("dry trees over 20 dBZ, %", percent(dry, isOver20), 5, without(percent(dryBefore, isOver20))),
    atMost("their rain, mm/h", meanRate(dry), 0.05, without(meanRate(dryBefore))),
    atMost("those with a velocity, %", percent(dry, hasVelocity), 1, without(percent(dryBefore, hasVelocity))),
    atMost("trees of 60 dB in 20 m/s that pass, %", percent(gale), 5),
    within("rain over trees, bias of Z in dB", wet.where(passes).powerBiasDb(), 1.5, without(wetBefore.powerBiasDb())),
    atLeast("that rain kept, %", percent(wet), 90),
    shown("the same rain at 0 m/s kept, %", percent(over)),
    atLeast("weather 0.3 m/s wide at rest kept, %", percent(slow), 90, without(percent(slowBefore))),
    atLeast("snow overhead kept, %", percent(snow), 97, without(percent(snowBefore))),
  ].map((figure) => ({ ...figure, what: `With ${name}: ${figure.what}` }));
}

export const groundInContext = {
  title: "Ground in its context",
  method: `The \`x-band\` radar with default settings, from 4 to 24 km. Trees of 50 dB in a wind of 12 m/s fill every gate, under a turning beam. Rain over them
is 26 dBZ at −8 m/s. The weather at rest is 22 dBZ at 1°. The snow is 0.2 m/s wide and falls at 0.2 m/s, from 1 to 6 km overhead. A gate passes or is kept
if it has a \`DBZH\` and no flag but \`noise\` or \`incoherent\`. "Without" is without \`clutter.context\` and the screening.`,
  async run(radials) {
    const figures = await each(Object.entries(CHANNELS), ([name, channels]) => groundFigures(radials, name, channels));
    return { figures: figures.flat() };
  },
};

const SNRS_DB = [-12, -10, -8, -6, -4, -2, 0];

export const weakEcho = {
  title: "Weak echo",
  method: `X band, 500 µs, weather 1.5 m/s wide at −9 m/s with ZDR 0 in every gate, and the calibrated noise. A gate is found if it has a \`DBZH\`, and a \`VRADH\` within
3 m/s. "Alone" has another velocity in each gate, so that its neighbours cannot help. Noise is measured in its own radials.`,
  async run(radials) {
    const run = (pulses, uniform, ...layers) =>
      trial(
        radials,
        { waveform: { pulses }, processing: { noise: { estimate: false } } },
        echo({ velocity_mps: -9, width_mps: 1.5, zdr_db: 0, ...uniform }),
        ...layers,
      );
    const found = async (pulses, snr_db, ...layers) =>
      (await run(pulses, { snr_db }, ...layers)).percentWithin("VRADH", 3);
    const off = { processing: { weak_echo: false } };
    const figures = [];
    const curves = [];
    for (const [name, channels] of Object.entries(CHANNELS)) {
      const alone = await run(64, { snr_db: -5, velocity_spread_mps: 7.5 }, channels);
      const noise = await each([32, 64], (pulses) =>
        trial(4 * radials, { waveform: { pulses } }, channels, echo({ snr_db: null })),
      );
      figures.push(
        atLeast(
          `With ${name}: found at −2 dB with 64 pulses, %`,
          await found(64, -2, channels),
          90,
          without(await found(64, -2, channels, off)),
        ),
        atLeast(`With ${name}: at −5 dB with 64, %`, await found(64, -5, channels), 60),
        shown(`With ${name}: the same alone, %`, alone.percentWithin("VRADH", 3)),
        atLeast(`With ${name}: at −2 dB with 32, %`, await found(32, -2, channels), 70),
        atLeast(`With ${name}: at −8 dB with 256, %`, await found(256, -8, channels), 60),
        shown(`With ${name}: bias of Z at −5 dB with 64, dB`, (await run(64, { snr_db: -5 }, channels)).powerBiasDb()),
        atMost(
          `With ${name}: noise that has a DBZH, %`,
          Math.max(...noise.map((result) => result.percentKept("DBZH"))),
          0.2,
        ),
      );
    }
    for (const pulses of radials > 1 ? [32, 64, 256] : [])
      curves.push({
        label: `${pulses} pulses`,
        x: SNRS_DB,
        y: await each(SNRS_DB, (snrDb) => found(pulses, snrDb, { waveform: { gates: 200 } })),
      });
    return { figures, plots: [{ xLabel: "SNR, dB", yLabel: "Found with two channels, %", yRange: [0, 102], curves }] };
  },
};
