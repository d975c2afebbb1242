import { GateFlag } from "../../../dsp/data/radial.ts";
import { atLeast, atMost, BEAM, each, echo, filter, shown, trial, within, worst } from "../trial.ts";

const RATIOS = { "2/3": [500, 750], "3/4": [500, 666.667], "4/5": [500, 625] };
const EVERY_VELOCITY = echo({ velocity_spread_mps: 127.44 });
const within25 = (result) => result.percentWithin("VRADH", 2.5);

export const staggered = {
  title: "Staggered PRT and dual PRF",
  method: `X band, 64 pulses, a short PRT of 500 µs, weather at 20 dB and 2 m/s wide over the whole extended interval, and the
\`auto\` filter. Each stagger's figure is the worse of its two orders. A censored gate counts as a miss. Dual PRF has a wind of
23 m/s that scatters by ±3 m/s from gate to gate.`,
  async run(radials) {
    const csrsDb = [0, 10, 20, 30, 40, 50, 60];
    const figures = [];
    const curves = [];
    for (const [name, prts] of Object.entries(RATIOS)) {
      const run = (prt_us, clutter_to_noise_db) =>
        trial(radials, { waveform: { prt_us } }, EVERY_VELOCITY, echo({ clutter_to_noise_db }));
      const orders = (cnrDb) => each([prts, prts.toReversed()], (order) => run(order, cnrDb));
      const [clean, cluttered] = [await orders(null), await orders(50)];
      figures.push(
        atLeast(`${name}: within 2.5 m/s, %`, Math.min(...clean.map(within25)), 98),
        atLeast(`${name}: the same at a CSR of 30 dB, %`, Math.min(...cluttered.map(within25)), 90),
        within(`${name}: power bias there, dB`, worst(cluttered.map((result) => result.powerBiasDb())), 0.5),
      );
      curves.push({ label: name, x: csrsDb, y: (await each(csrsDb, (csrDb) => run(prts, 20 + csrDb))).map(within25) });
    }
    for (const [name, prt_us] of Object.entries(RATIOS)) {
      const result = await trial(
        2 + radials,
        { waveform: { prt_us, stagger: "radials", pulses: 32 } },
        echo({ velocity_mps: 23, velocity_spread_mps: 3, width_mps: 4, snr_db: 10 }),
      );
      const paired = result.where(({ radial }) => radial.unfolding === "dual-prf");
      figures.push(
        atLeast(
          `Dual PRF ${name}, 32 pulses, 10 dB, 4 m/s wide: in the right fold, %`,
          paired.percentWithin("VRADH", 8),
          99,
        ),
      );
    }
    return { figures, plots: [{ xLabel: "CSR, dB", yLabel: "Within 2.5 m/s, %", curves }] };
  },
};

/** The signal of Torres et al. (2010), section 2.2.6. */
const SACHI = {
  radar: { frequency_mhz: 2802 },
  waveform: { prt_us: [1528, 2292], pulses: 48, first_gate_m: 120_000 },
  processing: { clutter: { filter: "sachi", width_mps: 0.28 } },
  simulator: {
    clutter: { width_mps: 0.28, zdr_db: -5, phidp_deg: 50, rhohv: 0.8 },
    uniform: { velocity_spread_mps: 35, zdr_db: 3, phidp_deg: -30, rhohv: 0.99 },
  },
};

export const sachi = {
  title: "SACHI",
  method: `The signal of Torres et al. (2010), section 2.2.6: 48 pulses and ±35 m/s; weather at 20 dB and 2 m/s wide, with a ZDR of
3 dB; clutter 40 dB stronger in H and 48 dB in V. The bounds are the errors that they report.`,
  async run(radials) {
    const [strong, weaker, withAuto] = await each([[60], [50], [60, filter("auto")]], ([cnrDb, more = {}]) =>
      trial(5 * radials, SACHI, echo({ clutter_to_noise_db: cnrDb }), more),
    );
    const source = "Torres et al. 2010";
    return {
      figures: [
        atMost("ZDR RMS error, dB", strong.rms("ZDR"), 0.6, source),
        atMost("PHIDP RMS error, °", strong.rms("PHIDP"), 6, source),
        atMost("RHOHV RMS error", strong.rms("RHOHV"), 0.06, source),
        within("RHOHV bias at a CSR of 30 dB", weaker.bias("RHOHV"), 0.006, source),
        shown("PHIDP deviation at a CSR of 30 dB, °", weaker.deviation("PHIDP"), `${source}: 3.5`),
        within("Power bias, dB", strong.powerBiasDb(), 1),
        atLeast("Velocities within 2.5 m/s, %", within25(strong), 90),
        shown("auto on the same signal: ZDR RMS error, dB", withAuto.rms("ZDR")),
        shown("auto on the same signal: velocities within 2.5 m/s, %", within25(withAuto)),
      ],
    };
  },
};

const TRIP_M = 74_948.1;

/** 1000 gates to a trip at X band, with a long-PRT sweep over `trips` of them. */
export const szScan = (trips = 2) => ({
  waveform: { first_gate_m: 37.474, gate_spacing_m: TRIP_M / 1000 },
  scan: {
    cuts: [
      { ...BEAM, waveform: { prt_us: 500 * trips, pulses: 32, gates: 1000 * trips } },
      { ...BEAM, waveform: { phase_code: "sz-8-64" } },
    ],
  },
  simulator: { uniform: { velocity_spread_mps: 15.9 } },
});

/** One band for each trip. */
export const trips = (...echoes) =>
  echo({ bands: echoes.map((values, trip) => ({ from_m: trip * TRIP_M, ...values })) });
export const inTrip = (result, trip) => result.where(({ gate }) => Math.floor(gate / 1000) === trip);
const within3 = (result) => result.percentWithin("VRADH", 3);

export const sz2 = {
  title: "SZ-2 and random phase",
  method: `X band, 500 µs, 64 pulses, after a long-PRT sweep of 32. Both trips are 2 m/s wide, at all velocities; the weak one is at
20 dB SNR. The shifter's states are 1° RMS off. A censored gate counts as a miss.`,
  async run(radials) {
    const run = (echoes, more = {}) =>
      trial(radials, szScan(echoes.length), trips(...echoes), { simulator: { phase_error_deg: 1 } }, more);
    const both = async (strongDb, more, first = {}) => {
      const [a, b] = await each(
        [
          [strongDb, 20],
          [20, strongDb],
        ],
        ([near, far]) => run([{ snr_db: near, ...first }, { snr_db: far }], more),
      );
      return { strong: [inTrip(a, 0), inTrip(b, 1)].map(within3), weak: [inTrip(a, 1), inTrip(b, 0)].map(within3) };
    };
    const commanded = { receiver: { burst: false } };
    const [measured, blind, cluttered] = [
      await both(45),
      await both(45, commanded),
      await both(35, {}, { clutter_to_noise_db: 60 }),
    ];
    const four = await run([{ snr_db: 8 }, { snr_db: 45 }, { snr_db: 8 }, { snr_db: 25 }]);
    const ratiosDb = [0, 10, 20, 25, 30, 35, 40];
    const weakCurve = async (label, more) => ({
      label,
      x: ratiosDb,
      y: await each(ratiosDb, async (db) => within3(inTrip(await run([{ snr_db: 20 + db }, {}], more), 1))),
    });

    const random = (near, far, more = {}) =>
      trial(
        radials,
        { waveform: { ...szScan().waveform, phase_code: "random" }, simulator: { range_m: 2 * TRIP_M } },
        echo({ velocity_spread_mps: 15.9 }),
        trips({ snr_db: near }, { snr_db: far }),
        more,
      );
    const [ghost, under, unsuppressed] = [
      await random(null, 25),
      await random(20, 35),
      await random(20, 35, { processing: { overlay: { suppress_second_trip: false } } }),
    ];
    return {
      figures: [
        atLeast("25 dB apart, either trip the stronger: strong trip within 3 m/s, %", Math.min(...measured.strong), 90),
        atLeast("Weak trip within 3 m/s, %", Math.min(...measured.weak), 90),
        shown("The same, decoded with the commanded phases, %", Math.min(...blind.weak)),
        atLeast("15 dB apart, clutter at 60 dB: strong trip within 3 m/s, %", Math.min(...cluttered.strong), 90),
        atLeast("Weak second trip there, %", cluttered.weak[0], 90),
        atLeast("Weak first trip there, under the clutter, %", cluttered.weak[1], 90),
        atLeast(
          "Four trips: the two strongest within 3 m/s, %",
          Math.min(...[1, 3].map((trip) => within3(inTrip(four, trip)))),
          90,
        ),
        atLeast(
          "The other two flagged as overlaid, %",
          Math.min(...[0, 2].map((trip) => 100 * inTrip(four, trip).share(({ flags }) => flags & GateFlag.overlaid))),
          99,
        ),
        atMost("Random phase, second trip alone at 25 dB: gates with a reflectivity, %", ghost.percentKept("DBZH"), 1),
        within("Random phase, second trip 15 dB over the first: power bias, dB", under.powerBiasDb(), 1),
        atLeast("Velocities there within 3 m/s, %", within3(under), 80),
        shown("Power bias with no suppression, dB", unsuppressed.powerBiasDb()),
      ],
      plots: [
        {
          xLabel: "Strong trip over weak, dB",
          yLabel: "Weak trip within 3 m/s, %",
          curves: [await weakCurve("measured phases"), await weakCurve("commanded phases", commanded)],
        },
      ],
    };
  },
};
