// What the keys that are null come to: a fair share in the `site` scene, and nothing in the others.
import type { Config } from "../../../config/schema/index.ts";

type Simulator = Config["simulator"];
type Settled<Keys, Names extends keyof Keys> = Omit<Keys, Names> & { [Name in Names]: NonNullable<Keys[Name]> };

/** A level of DC or hum that stands for none. */
export const NONE_DB = -100;

const NO_OBJECTS = { towers: 0, wind_farms: 0, roads: 0, aircraft: 0, birds: 0 };
const SOME_OBJECTS = { towers: 12, wind_farms: 2, roads: 3, aircraft: 6, birds: 200 };

type Transmitters = Pick<Settled<Simulator["emitters"], "radars" | "links">, "radars" | "links">;
const NO_TRANSMITTERS: Transmitters = { radars: [], links: [] };
const SOME_TRANSMITTERS: Transmitters = {
  radars: [
    {
      azimuth_deg: 130,
      elevation_deg: 0,
      over_noise_db: 52,
      zdr_db: 10,
      phidp_deg: 70,
      prf_hz: 1733,
      pulse_width_us: 0.8,
    },
  ],
  links: [{ azimuth_deg: 20, elevation_deg: 0.6, over_noise_db: 14, zdr_db: -3, phidp_deg: -50 }],
};

const NO_FAULTS = {
  phase_noise_deg: 0,
  jitter_db: 0,
  dc_db: NONE_DB,
  hum_db: NONE_DB,
  spurs: [] as NonNullable<Simulator["faults"]["spurs"]>,
  iq_gain_db: 0,
  iq_skew_deg: 0,
};
/** Those of a decent radar. */
const MILD_FAULTS: typeof NO_FAULTS = {
  phase_noise_deg: 0.15,
  jitter_db: 0.01,
  dc_db: -6,
  hum_db: -14,
  spurs: [{ frequency_hz: 211_730, over_noise_db: -12 }],
  iq_gain_db: 0.03,
  iq_skew_deg: 0.2,
};

function settled<Keys extends object, Name extends keyof Keys>(
  keys: Keys,
  share: { [Each in Name]: Keys[Each] },
): Settled<Keys, Name> {
  const chosen = Object.entries(share).map(([name, value]) => [name, keys[name as Name] ?? value]);
  return { ...keys, ...Object.fromEntries(chosen) };
}

export const isOn = ({ scene }: Simulator, { enabled }: { enabled: boolean | null }): boolean =>
  enabled ?? scene === "site";

export const hasFixedGround = ({ scene, surroundings, clutter }: Simulator): boolean =>
  surroundings.ground.scatterers ?? (scene === "site" && clutter.width_mps === null);

export const surroundingsOf = ({ scene, surroundings }: Simulator) =>
  settled(surroundings, scene === "site" ? SOME_OBJECTS : NO_OBJECTS);

export const emittersOf = ({ scene, emitters }: Simulator) =>
  settled(emitters, scene === "site" ? SOME_TRANSMITTERS : NO_TRANSMITTERS);

export const faultsOf = ({ scene, faults }: Simulator) => settled(faults, scene === "site" ? MILD_FAULTS : NO_FAULTS);

/** The same simulator with a perfect instrument, Gaussian ground, and nothing else but weather. */
export function idealised(simulator: Simulator): Simulator {
  const { surroundings, emitters, faults } = simulator;
  return {
    ...simulator,
    surroundings: {
      ...surroundings,
      ...NO_OBJECTS,
      objects: [],
      ground: { ...surroundings.ground, scatterers: false },
      insects: { ...surroundings.insects, enabled: false },
      sea: { ...surroundings.sea, enabled: false },
    },
    emitters: { ...NO_TRANSMITTERS, sun: { ...emitters.sun, enabled: false } },
    faults: { ...faults, ...NO_FAULTS, clip_counts: 32_768 },
  };
}
