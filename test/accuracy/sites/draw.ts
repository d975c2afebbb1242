// A whole site from a seed: its weather, its surroundings, its neighbours and its instrument.
import { hash, uniform } from "../../../drivers/simulator/random.ts";

/** Seeds take the kinds of day in turn, so any three in a row have one of each. */
const DAYS = ["dry", "showers", "widespread"];

export const dayOf = (seed) => DAYS[seed % DAYS.length];

export function diceOf(seed) {
  let drawn = 0;
  const between = (least, most) => least + (most - least) * uniform(hash(99, seed), drawn++);
  const whole = (least, most) => Math.floor(between(least, most + 1));
  const chance = (share) => between(0, 1) < share;
  return {
    between,
    whole,
    chance,
    /** Even in its logarithm. */
    scaled: (least, most) => least * (most / least) ** between(0, 1),
    /** With that chance, from one to `most` things; otherwise none. */
    some: (share, most, make) => Array.from({ length: chance(share) ? whole(1, most) : 0 }, make),
  };
}

function weatherOf(day, { between, whole, chance }) {
  const rain = {
    dry: () => ({ cells: 0, stratiform_dbz: null }),
    showers: () => ({
      cells: whole(12, 50),
      peak_dbz: between(42, 58),
      stratiform_dbz: chance(0.5) ? between(20, 32) : null,
    }),
    widespread: () => ({
      cells: whole(0, 6),
      peak_dbz: between(38, 48),
      stratiform_dbz: between(24, 38),
      widespread: true,
    }),
  };
  return {
    ...rain[day](),
    freezing_level_m: between(1200, 4000),
    bright_band_db: between(5, 11),
    wind_speed_mps: between(1, 14),
    wind_from_deg: between(0, 360),
    shear_mps_per_km: between(0, 5),
    veer_deg_per_km: between(-10, 25),
    clutter_dbz: between(22, 42),
  };
}

function surroundingsOf({ between, whole, chance, scaled }) {
  const [coastDeg, coastM] = [between(0, 360), between(1000, 10_000)];
  return {
    sidelobe_db: between(-32, -23),
    ground: { tree_share: between(0.1, 0.8) },
    towers: whole(0, 40),
    wind_farms: whole(0, 4),
    turbines_per_farm: whole(3, 40),
    turbine_spacing_m: between(300, 700),
    roads: whole(0, 8),
    vehicles_per_km: scaled(2, 25),
    aircraft: whole(0, 15),
    birds: Math.round(scaled(20, 3000)),
    insects: {
      enabled: chance(0.6),
      dbz: between(-8, 12),
      top_m: between(300, 1500),
      zdr_db: between(2.5, 7),
      phidp_deg: between(-40, 40),
      rhohv: between(0.55, 0.9),
    },
    sea: {
      enabled: chance(0.35),
      dbz: between(15, 35),
      from_azimuth_deg: coastDeg,
      to_azimuth_deg: (coastDeg + between(40, 180)) % 360,
      from_m: coastM,
      to_m: coastM + between(8000, 25_000),
      zdr_db: between(-6, -1),
      rhohv: between(0.4, 0.8),
    },
  };
}

function emittersOf({ between, chance, scaled, some }) {
  // One in four is so near that its scattered power comes from all round.
  const transmitter = (allRoundDb, onAxisDb) => {
    const isAllRound = chance(0.25);
    return {
      azimuth_deg: isAllRound ? null : between(0, 360),
      elevation_deg: between(0, 1),
      over_noise_db: between(...(isAllRound ? allRoundDb : onAxisDb)),
      zdr_db: between(-12, 12),
      phidp_deg: between(-180, 180),
    };
  };
  return {
    sun: {
      enabled: chance(0.5),
      azimuth_deg: between(60, 300),
      elevation_deg: between(0, 6),
      over_noise_db: between(0, 10),
    },
    radars: some(0.5, 2, () => ({
      ...transmitter([20, 45], [45, 75]),
      prf_hz: between(600, 3000),
      pulse_width_us: scaled(0.2, 2),
    })),
    links: some(0.5, 3, () => transmitter([-3, 9], [10, 40])),
  };
}

function faultsOf({ between, whole, chance, scaled, some }) {
  return {
    phase_noise_deg: scaled(0.1, 2),
    jitter_db: scaled(0.005, 0.1),
    dc_db: between(-15, 15),
    hum_db: chance(0.4) ? between(-10, 10) : -100,
    mains_hz: chance(0.5) ? 50 : 60,
    spurs: some(0.4, 2, () => ({ frequency_hz: between(-700e3, 700e3), over_noise_db: between(-10, 10) })),
    iq_gain_db: between(-0.4, 0.4),
    iq_skew_deg: between(-4, 4),
    clip_counts: chance(0.2) ? 2 ** whole(11, 14) : 32_768,
  };
}

/** The `simulator` section of a site. */
export function drawSite(seed) {
  const dice = diceOf(seed);
  return {
    scene: "site",
    seed,
    storms: weatherOf(dayOf(seed), dice),
    clutter: { rhohv: dice.between(0.6, 0.95) },
    surroundings: surroundingsOf(dice),
    emitters: emittersOf(dice),
    faults: faultsOf(dice),
  };
}
