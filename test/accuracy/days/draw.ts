// Ten minutes over a wind profiler from a seed: its wind, its air's echo, and whatever else it hears.
import { merged } from "../../../config/loading/layer.ts";
import { hash } from "../../../drivers/simulator/random.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { diceOf } from "../sites/draw.ts";
import { air, profilerConfig } from "../studies/profiler.ts";

/** Turns of the five beams in a period. */
export const TURNS = 16;

/** The summed samples are 25 dB stronger than the pulses that an ADC sees, so this one has that much more room. */
const RADAR = {
  waveform: { gates: 30 },
  profiler: { period_min: 10 },
  receiver: { full_scale_dbm: -15 },
  simulator: { adc_bits: 24 },
};

const BEAMS = [
  { azimuth_deg: 0, elevation_deg: 90 },
  ...[0, 90, 180, 270].map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 76 })),
];

const partsOf = (size, towardsDeg) => [Math.sin, Math.cos].map((part) => size * part(towardsDeg * RAD_PER_DEG));

function windOf({ between }, speedMps, shearPerSecond) {
  const towardsDeg = between(0, 360);
  const [u_mps, v_mps] = partsOf(speedMps, towardsDeg);
  const [u_shear_per_s, v_shear_per_s] = partsOf(shearPerSecond, towardsDeg + between(-100, 100));
  return { u_mps, v_mps, u_shear_per_s, v_shear_per_s };
}

function clearAirOf(dice) {
  const { between, scaled, chance } = dice;
  const lowJet = { speed_mps: between(3, 12), from_deg: between(0, 360), height_m: between(300, 900) };
  return {
    ...windOf(dice, between(2, 15), between(0, 0.006)),
    veer_deg_per_km: between(-10, 25),
    jet: chance(0.25) ? { ...lowJet, depth_m: between(200, 400) } : {},
    w_mps: between(-0.15, 0.15),
    turbulence_mps: scaled(0.2, 0.8),
    uw_m2_per_s2: 0,
    snr_db: null,
    cn2: scaled(3e-15, 2e-13),
    cn2_scale_m: between(450, 1300),
    patchiness_db: between(1.5, 4),
    top_m: chance(0.25) ? between(1200, 2600) : 1e5,
  };
}

const dropsOf = ({ between, scaled }) => ({ intercept_per_m3_mm: scaled(2000, 40_000), shape: between(0, 5) });
const meltingOf = ({ between }, least, most) => ({
  melting_level_m: between(least, most),
  bright_band_db: between(5, 11),
  snow_fall_mps: between(0.7, 1.4),
});
const spanOf = ({ between }, from_m, leastDb, mostDb) => ({
  from_m,
  to_m: from_m + between(400, 1400),
  snr_db: between(leastDb, mostDb),
  fall_db_per_km: between(5, 25),
});

/** Each trouble's layer of config. Later ones win. */
const TROUBLES = {
  ground: ({ between }) => air({ clutter_db: between(5, 35), clutter_range_m: between(300, 1200) }),
  trees: (dice) => air({ trees: [{ ...spanOf(dice, 0, 20, 50), wind_mps: dice.between(3, 18) }] }),
  fading: (dice) => air({ fading_clutter: [{ ...spanOf(dice, 0, 20, 50), fading_s: dice.scaled(0.4, 5) }] }),
  sea: (dice) => {
    const { between, chance } = dice;
    const waves = { velocity_mps: (chance(0.5) ? 1 : -1) * between(0.3, 2), width_mps: between(0.15, 0.5) };
    return air({ sea: [{ ...spanOf(dice, between(100, 900), 10, 35), ...waves }] });
  },
  carrier: ({ between, scaled, chance }) => {
    const line = { over_noise_db: between(-10, 15), width_mps: scaled(0.05, 0.7), velocity_mps: between(-9, 9) };
    return air({ carriers: [{ ...line, drift_mps_per_min: between(-1, 1), independent_gates: chance(0.5) }] });
  },
  birds: ({ between, scaled }) => {
    const bottom_m = between(150, 700);
    const layer = { birds_per_km3: scaled(30, 300), bottom_m, top_m: bottom_m + between(500, 1500) };
    const flight = { air_speed_mps: between(8, 15), heading_deg: between(0, 360), heading_scatter_deg: between(8, 30) };
    return air({ migration: { ...layer, ...flight } });
  },
  convection: ({ between }) =>
    air({ convection: { w_mps: between(0.4, 1.3), top_m: between(700, 2000) }, turbulence_mps: between(0.5, 1) }),
  /** Rain that stays in some of the beams. */
  edge: (dice) => {
    const { between, whole } = dice;
    const first = whole(0, 4);
    const beams = Array.from({ length: whole(1, 4) }, (_, beam) => BEAMS[(first + beam) % BEAMS.length]);
    const shower = { dbz: between(0, 35), top_m: between(1500, 5000), beams, ...dropsOf(dice) };
    return air({ showers: [shower], ...meltingOf(dice, 2000, 4500) });
  },
  showers: (dice) => {
    const { between, scaled, some } = dice;
    const showers = some(1, 3, () => {
      const radius_m = scaled(400, 2000);
      const track = { radius_m, passes_s: between(0, 600), aside_m: radius_m * between(-0.8, 0.8) };
      return { dbz: between(15, 50), top_m: between(2000, 6000), ...track, ...dropsOf(dice) };
    });
    return air({ showers, ...meltingOf(dice, 1500, 4500) });
  },
  /** From drizzle, which is shallow, to a downpour. */
  rain: (dice) => {
    const dbz = dice.between(-5, 45);
    const shower = { dbz, top_m: dbz < 8 ? dice.between(800, 2000) : 7000, ...dropsOf(dice) };
    return air({ showers: [shower], ...meltingOf(dice, 1000, 4000) });
  },
  snow: (dice) =>
    air({ showers: [{ dbz: dice.between(5, 30), top_m: dice.between(2000, 6000) }], ...meltingOf(dice, 0, 0) }),
  /** Gates of 200 m reach a jet that may fold the oblique beams, as 63 m/s along one does. */
  jet: ({ between, scaled }) => {
    const jet = { speed_mps: between(45, 85), height_m: between(4000, 6000), depth_m: between(1400, 2200) };
    return merged(
      { waveform: { gate_spacing_m: 200, first_gate_m: 300, pulse_width_us: 1.334 } },
      air({
        jet: { ...jet, from_deg: between(0, 360) },
        u_shear_per_s: 0,
        v_shear_per_s: 0,
        cn2: scaled(2e-14, 1e-13),
        cn2_scale_m: between(1800, 3000),
        top_m: 1e5,
      }),
    );
  },
  calm: (dice) =>
    air({
      ...windOf(dice, dice.between(0, 0.8), dice.between(0, 0.0007)),
      jet: { speed_mps: 0 },
      w_mps: dice.between(-0.03, 0.03),
    }),
  /** Dry air, whose echo is near the limit at every height. */
  weak: ({ between }) => air({ snr_db: between(-18, -12), patchiness_db: between(0.5, 2), top_m: between(1500, 3000) }),
};

export const KINDS = Object.keys(TROUBLES);

/** A day has at most one kind from each group, with these chances. Birds migrate on dry nights, and thermals rise on dry days. */
const GROUPS = [
  { ground: 0.5 },
  { trees: 0.3 },
  { fading: 0.15, sea: 0.15 },
  { carrier: 0.2 },
  { birds: 0.2, convection: 0.2, edge: 0.08, showers: 0.14, rain: 0.1, snow: 0.06 },
  { jet: 0.1, calm: 0.1, weak: 0.12 },
];

function kindsOf({ between }) {
  return GROUPS.flatMap((group) => {
    let left = between(0, 1);
    for (const [kind, share] of Object.entries(group)) {
      left -= share;
      if (left < 0) return [kind];
    }
    return [];
  });
}

/** With `kinds`, the day has those troubles and no others, in the same air. */
export function randomDay(seed, kinds = kindsOf(diceOf(hash(seed, -1)))) {
  const unknown = kinds.find((kind) => !KINDS.includes(kind));
  if (unknown) throw new Error(`There is no trouble "${unknown}". They are: ${KINDS.join(", ")}.`);
  const layers = [
    RADAR,
    { simulator: { seed, air: clearAirOf(diceOf(hash(seed, -2))) } },
    ...KINDS.flatMap((kind, index) => (kinds.includes(kind) ? [TROUBLES[kind](diceOf(hash(seed, index)))] : [])),
  ];
  return { seed, kinds, layers, config: profilerConfig(...layers) };
}
