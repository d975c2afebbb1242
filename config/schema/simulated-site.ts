// What a simulated weather radar meets apart from weather. A key that is null leaves the choice to the scene.
import { azimuth, choice, count, elevation, item, list, quantity, section, toggle } from "./keys.ts";

const BY_SCENE = "With null, some in the `site` scene and none in the others.";
const ON_AT_SITE = "With null, only in the `site` scene.";

const howMany = (most: number, what: string) => count(0, most, `${what} ${BY_SCENE}`).nullable().default(null);
const present = (what: string) => toggle(`${what} ${ON_AT_SITE}`).nullable().default(null);
const fault = (unit: string, least: number, most: number, what: string) =>
  quantity(unit, least, most, `${what} ${BY_SCENE}`).nullable().default(null);
const overNoise = (what: string) => quantity("dB", -30, 120, what);
const range = (what: string) => quantity("m", 0, 1e7, what);

export const surroundingsSection = section("Echoes that are not weather. Any scene of a weather radar may have them.", {
  sidelobe_db: quantity("dB", -80, -15, "The antenna's first sidelobe, one way.").default(-27),
  ground: section("How the scene's ground behaves.", {
    scatterers: toggle(
      "Fixed scatterers under the turning beam, in place of a Gaussian spectrum. With null, in the `site` scene unless `simulator.clutter.width_mps` is set.",
    )
      .nullable()
      .default(null),
    tree_share: quantity("", 0, 1, "Share of those scatterers that are trees.").default(0.4),
    wind_mps: quantity("m/s", 0, 60, "Wind in the trees. With null, the scene's.").nullable().default(null),
  }),
  towers: howMany(1000, "Masts and tall buildings within 20 km."),
  wind_farms: howMany(20, "Wind farms within 35 km."),
  turbines_per_farm: count(1, 200, "Turbines in each.").default(12),
  turbine_spacing_m: quantity("m", 100, 2000, "Distance between them.").default(450),
  roads: howMany(50, "Stretches of road in sight, each 4 km long."),
  vehicles_per_km: quantity("1/km", 0, 100, "Traffic on them.").default(8),
  aircraft: howMany(200, "Aircraft within 60 km."),
  birds: howMany(20_000, "Birds within 15 km."),
  objects: list(
    item({
      kind: choice(["tower", "turbine", "vehicle", "aircraft", "bird"], "What it is."),
      azimuth_deg: azimuth("Its azimuth."),
      elevation_deg: elevation("Its elevation."),
      range_m: quantity("m", 1, 1e6, "Its range."),
      snr_db: overNoise("Its mean echo over the noise, on the beam's axis and at a gate's centre."),
      velocity_mps: quantity("m/s", -400, 400, "Its radial velocity. It keeps its place all the same.").default(0),
    }),
    0,
    256,
    "More of those, each at a chosen place.",
  ).default([]),
  insects: section("Insects in the boundary layer, carried by the wind.", {
    enabled: present("Whether there are any."),
    dbz: quantity("dBZ", -30, 40, "Their typical reflectivity.").default(0),
    top_m: quantity("m", 0, 1e4, "Height over the antenna at which they thin out.").default(500),
    from_m: range("Range where they start.").default(0),
    to_m: range("Range where they end.").default(1e7),
    zdr_db: quantity("dB", -10, 15, "Their mean ZDR.").default(4),
    phidp_deg: quantity("°", -180, 180, "Their mean backscatter phase.").default(-20),
    rhohv: quantity("", 0, 1, "Their correlation of H and V.").default(0.8),
  }),
  sea: section("The sea, in a sector.", {
    enabled: present("Whether there is any."),
    dbz: quantity("dBZ", -30, 60, "Its typical echo at the coast, at 0° elevation.").default(24),
    from_azimuth_deg: azimuth("Where the sector starts.").default(100),
    to_azimuth_deg: azimuth("Where it ends, clockwise.").default(160),
    from_m: range("Range of the coast.").default(4000),
    to_m: range("Range of the horizon.").default(22_000),
    zdr_db: quantity("dB", -15, 10, "Its mean ZDR.").default(-4),
    rhohv: quantity("", 0, 1, "Its correlation of H and V.").default(0.6),
  }),
});

const transmitterKeys = {
  azimuth_deg: azimuth("Its azimuth. With null, it is as strong wherever the beam points.").nullable().default(null),
  elevation_deg: elevation("Its elevation.").default(0),
  over_noise_db: overNoise("Its power in H over the noise, on the beam's axis."),
  zdr_db: quantity("dB", -40, 40, "How much weaker it is in V.").default(0),
  phidp_deg: quantity("°", -180, 180, "Its phase in V less that in H.").default(0),
};

export const emittersSection = section("What a weather radar hears that it did not send.", {
  sun: section("The sun, which is unpolarised noise. It stands still.", {
    enabled: present("Whether it is up."),
    azimuth_deg: azimuth("Its azimuth.").default(75),
    elevation_deg: elevation("Its elevation.").default(4),
    over_noise_db: overNoise("Its power over the noise, on the beam's axis.").default(2),
  }),
  radars: list(
    item({
      ...transmitterKeys,
      prf_hz: quantity("Hz", 50, 20_000, "Its pulse rate."),
      pulse_width_us: quantity("µs", 0.05, 100, "Its pulse width.").default(1),
    }),
    0,
    16,
    `Other radars. ${BY_SCENE}`,
  )
    .nullable()
    .default(null),
  links: list(item(transmitterKeys), 0, 16, `Steady links, which are polarised noise. ${BY_SCENE}`)
    .nullable()
    .default(null),
});

export const faultsSection = section("Faults of a weather radar's transmitter and receiver, which nothing records.", {
  phase_noise_deg: fault("°", 0, 30, "RMS error of each pulse's phase."),
  jitter_db: fault("dB", 0, 3, "RMS error of each pulse's power."),
  dc_db: fault("dB", -100, 60, "A steady offset, over the noise; -100 for none."),
  hum_db: fault("dB", -100, 60, "Mains hum and its second harmonic together, over the noise; -100 for none."),
  mains_hz: quantity("Hz", 10, 1000, "Frequency of the mains.").default(50),
  spurs: list(
    item({
      frequency_hz: quantity("Hz", -1e8, 1e8, "Its offset from the carrier."),
      over_noise_db: overNoise("Its power over the noise."),
    }),
    0,
    8,
    `Steady tones. ${BY_SCENE}`,
  )
    .nullable()
    .default(null),
  iq_gain_db: fault("dB", -3, 3, "Gain of Q over I."),
  iq_skew_deg: fault("°", -30, 30, "How far Q leans towards I."),
  clip_counts: count(16, 32_768, "Size of I or Q at which the ADC clips, in an int16's counts.").default(32_768),
});
