import { CHANNELS, meanRate, percent, siteTrial, surroundings } from "../gates.ts";
import { atLeast, atMost, each, echo, shown, within } from "../trial.ts";

const KINDS = [
  ["turbine", 60, 0],
  ["vehicle", 42, 14],
  ["turbine", 45, 0],
  ["vehicle", 25, -22],
  ["aircraft", 55, 120],
];
/** Every 930 m, so that they fall at all places within a gate. */
const OBJECTS = Array.from({ length: 20 }, (_, index) => {
  const [kind, snr_db, velocity_mps] = KINDS[index % KINDS.length];
  return { kind, snr_db, velocity_mps, azimuth_deg: 0, elevation_deg: 1, range_m: 4700 + 930 * index };
});
const RAIN = { dbz: 33, velocity_mps: 6 };
const BEHIND = echo({ wind_v_mps: 4, bands: [{ ...RAIN, from_m: 12_000, to_m: 22_000 }] });
const INSECTS = surroundings({ insects: { enabled: true, dbz: 10, to_m: 9000, zdr_db: 3.5, rhohv: 0.86 } });
const SEA = surroundings({
  sea: { enabled: true, dbz: 30, from_azimuth_deg: 350, to_azimuth_deg: 10, from_m: 4000, to_m: 9000 },
});

const band = (keys, around = RAIN) => echo({ ...around, bands: [{ from_m: 10_000, to_m: 12_000, ...keys }] });
const WEATHER = {
  "a shower 1.2 km wide": echo({ bands: [{ ...RAIN, dbz: 40, from_m: 10_000, to_m: 11_200 }] }),
  "hail of 58 dBZ with a RHOHV of 0.82": band({ dbz: 58, rhohv: 0.82, zdr_db: 0, width_mps: 3 }),
  "a bright band with a RHOHV of 0.87": band({ dbz: 31, rhohv: 0.87, zdr_db: 1.8 }, { ...RAIN, dbz: 23 }),
  "rain with a RHOHV of 0.72 behind a cell": echo({
    ...RAIN,
    dbz: 24,
    rhohv: 0.72,
    bands: [{ to_m: 10_000, dbz: 46, rhohv: 0.97, kdp_deg_per_km: 2 }],
  }),
};

const isFalse = ({ truth }) => truth.NONWEATHER_DBZ > 0;
const isJudged = ({ gate, truth }) => gate >= 60 && gate < 80 && truth.DBZH > 0;
const isBehind = ({ gate }) => gate >= 85 && gate < 175;

async function figuresOf(radials, name, channels) {
  const run = (...layers) => siteTrial(radials, channels, ...layers);
  // One channel cannot tell insects from drizzle, nor an even sea from slow rain.
  const withTwo = (bound, what, value, limit) =>
    name === "two channels" ? bound(what, value, limit) : shown(what, value);
  const points = (await run(surroundings({ objects: OBJECTS }))).where(isFalse);
  const clean = meanRate((await run(BEHIND)).where(isBehind));
  const figures = [
    atMost("turbines, cars and aircraft that pass, %", percent(points), 10),
    atMost("their rain, mm/h", meanRate(points), 0.2),
  ];
  for (const [kind, layer] of Object.entries({ insects: INSECTS, sea: SEA })) {
    const result = await run(BEHIND, layer);
    figures.push(
      withTwo(atMost, `${kind}, share that passes, %`, percent(result.where(isFalse)), 5),
      within(`error of the rain behind the ${kind}, %`, 100 * (meanRate(result.where(isBehind)) / clean - 1), 25),
    );
  }
  for (const [kind, layer] of Object.entries(WEATHER))
    figures.push(atLeast(`${kind} kept, %`, percent((await run(layer)).where(isJudged)), 95));
  return figures.map((figure) => ({ ...figure, what: `With ${name}: ${figure.what}` }));
}

export const screening = {
  title: "What each echo is",
  method: `The \`x-band\` radar with default settings and nothing learnt, from 4 to 24 km. Point targets of 25 to 60 dB stand 930 m apart. Insects of 10 dBZ, with a ZDR of 3.5 dB and
a RHOHV of 0.86, or a sea with −4 dB and 0.6, reach to 9 km, and rain of 33 dBZ lies behind them. Every gate in which those give over 0 dBZ is counted.`,
  async run(radials) {
    const figures = await each(Object.entries(CHANNELS), ([name, channels]) => figuresOf(radials, name, channels));
    return { figures: figures.flat() };
  },
};
