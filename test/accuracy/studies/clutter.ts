import { atLeast, atMost, each, echo, filter, S_BAND, shown, trial, within, worst } from "../trial.ts";

const CSRS_DB = [0, 10, 20, 30, 40, 50, 60, 70];
const ALL_VELOCITIES = echo({ velocity_spread_mps: 26.75 });
const X_BAND = {
  processing: { clutter: { width_mps: 0.15 } },
  simulator: { uniform: { width_mps: 2, velocity_spread_mps: 15.9 } },
};
const WSR = "WSR-88D";

const overCsr = (radials, ...layers) =>
  each(CSRS_DB, (csrDb) => trial(radials, ...layers, echo({ clutter_to_noise_db: 20 + csrDb })));
const curve = (label, results, value) => ({ label, x: CSRS_DB, y: results.map(value) });

function figuresOf(results, isBound) {
  const figure = (bounded, what, value, ...rest) => (isBound ? bounded(what, value, ...rest) : shown(what, value));
  return [
    figure(
      within,
      "Power bias, dB",
      worst(results.map((result) => result.powerBiasDb())),
      0.5,
      "RadarKit +13.8, LROSE +1.9 and −0.9",
    ),
    figure(within, "Bias of the mean in dB", worst(results.map((result) => result.bias("DBZH"))), 0.5),
    figure(
      atMost,
      "Velocity RMS, m/s",
      worst(results.map((result) => result.rms("VRADH"))),
      1.1,
      "RadarKit 14.5, LROSE 1.5 and 1.2",
    ),
    figure(within, "ZDR bias, dB", worst(results.map((result) => result.bias("ZDR"))), 0.25),
    figure(
      atLeast,
      "Gates kept, %",
      Math.min(...results.map((result) => result.percentKept("DBZH", "VRADH", "ZDR"))),
      95,
    ),
  ];
}

const labelled = (label, figures) => figures.map((figure) => ({ ...figure, what: `${label}: ${figure.what}` }));

export const auto = {
  title: "The auto filter",
  method: `λ 0.107 m, PRT 1 ms, 64 pulses. Weather is at 20 dB SNR and 4 m/s wide, at all velocities; clutter is 0.28 m/s wide.
Each figure is the worst over CSRs of 0 to 70 dB. The peers' are those of RadarKit's GMAP and of LROSE's adaptive and
regression filters on the same kind of signal. X band is 9410 MHz and 500 µs, with weather 2 m/s and clutter 0.15 m/s wide.`,
  async run(radials) {
    const plain = await overCsr(radials, S_BAND, ALL_VELOCITIES);
    const wide = await overCsr(radials, S_BAND, ALL_VELOCITIES, { simulator: { clutter: { width_mps: 0.56 } } });
    const xBand = await overCsr(radials, X_BAND);
    const still = await each([1, 2, 4], (width_mps) => trial(radials, S_BAND, echo({ width_mps })));
    const bare = await trial(radials, S_BAND, echo({ snr_db: null, clutter_to_noise_db: 50 }));
    const curves = (value) => [
      curve("auto", plain, value),
      curve("auto, clutter twice as wide", wide, value),
      curve("auto, X band", xBand, value),
    ];
    const peer = (label, y, x = [20, 40, 60, 70]) => ({ label, x, y, isPeer: true });
    return {
      figures: [
        ...figuresOf(plain, true),
        ...still.flatMap((result, at) => [
          atMost(`No clutter, 0 m/s, ${2 ** at} m/s wide: loss, dB`, -result.bias("DBZH"), 2 / 2 ** at),
          atLeast(`No clutter, 0 m/s, ${2 ** at} m/s wide: gates kept, %`, result.percentKept("DBZH"), 95),
        ]),
        atMost("Clutter alone, 50 dB over the noise: gates taken for weather, %", bare.percentKept("DBZH"), 1),
        ...labelled("X band", figuresOf(xBand, false)),
        ...labelled("Clutter twice as wide as configured", figuresOf(wide, false)),
      ],
      plots: [
        {
          xLabel: "CSR, dB",
          yLabel: "Power bias, dB",
          yRange: [-1.2, 4.5],
          curves: [
            ...curves((result) => result.powerBiasDb()),
            peer("RadarKit GMAP", [0, 0, 4.3, 13.8]),
            peer("LROSE adaptive", [-0.3, -0.5, -0.5, 1.9]),
            peer("LROSE regression", [-0.9, -0.5, -0.5, -0.5]),
          ],
        },
        {
          xLabel: "CSR, dB",
          yLabel: "Velocity RMS, m/s",
          yRange: [0, 2],
          curves: [...curves((result) => result.rms("VRADH")), peer("LROSE regression", [1, 1.2, 1.1, 1.2])],
        },
      ],
    };
  },
};

/** The limits of Torres et al. (2010), section 3.2.2. */
async function wsrFigures(name, radials) {
  const run = (uniform) => trial(radials, S_BAND, filter(name), echo(uniform));
  const still = await each([1, 2, 3], (width_mps) => run({ width_mps, clutter_to_noise_db: -10 }));
  const moving = await each(
    [
      [2, 20],
      [3, 28],
      [4, 50],
    ].flatMap(([leastMps, csrDb]) =>
      [leastMps, 8, -16].map((velocity_mps) => ({ velocity_mps, clutter_to_noise_db: 20 + csrDb })),
    ),
    run,
  );
  const bare = await run({ snr_db: 10, velocity_mps: 13, clutter_to_noise_db: 70 });
  return labelled(name, [
    ...still.map((result, at) =>
      within(`Z bias at 0 m/s, ${at + 1} m/s wide, dB`, result.bias("DBZH"), [10, 2, 1][at], WSR),
    ),
    ...[
      ["VRADH", "velocity"],
      ["WRADH", "width"],
    ].flatMap(([field, word]) => [
      within(`${word} bias, m/s`, worst(moving.map((result) => result.bias(field))), 2, WSR),
      atMost(`${word} deviation, m/s`, worst(moving.map((result) => result.deviation(field))), 2, WSR),
    ]),
    atLeast("suppression, dB", 60 - Math.max(bare.powerBiasDb(), 0), 50, WSR),
  ]);
}

export const classical = {
  title: "CLEAN-AP, GMAP and regression",
  method: `The same signal, against the limits of Torres et al. (2010), section 3.2.2. Reflectivity is taken with clutter 30 dB
under the weather. Velocity and width are the worst over CSRs of 20, 28 and 50 dB, at the least usable velocity of each and
at two higher ones. Suppression is that of clutter 70 dB over the noise, and cannot read over 60 dB here.`,
  async run(radials) {
    const names = ["clean-ap", "gmap", "regression"];
    const sweeps = await each(names, (name) => overCsr(radials, S_BAND, ALL_VELOCITIES, filter(name)));
    const curves = (value) => names.map((name, at) => curve(name, sweeps[at], value));
    return {
      figures: [
        ...(await each(names, (name) => wsrFigures(name, radials))).flat(),
        ...names.map((name, at) =>
          within(
            `${name}: power bias at all velocities, CSR 0 to 70 dB`,
            worst(sweeps[at].map((result) => result.powerBiasDb())),
            1,
          ),
        ),
      ],
      plots: [
        { xLabel: "CSR, dB", yLabel: "Power bias, dB", curves: curves((result) => result.powerBiasDb()) },
        { xLabel: "CSR, dB", yLabel: "Velocity RMS, m/s", curves: curves((result) => result.rms("VRADH")) },
      ],
    };
  },
};
