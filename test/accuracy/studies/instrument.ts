import { GateFlag } from "../../../dsp/data/radial.ts";
import { Pipeline } from "../../../dsp/pipeline.ts";
import { adc, bursts, hum, imbalance, link, pulseErrors, radar, tone, withFaults } from "../../support/faults.ts";
import { simulatedDwells } from "../../support/simulated.ts";
import { mean, present } from "../../support/statistics.ts";
import { atLeast, atMost, BEAM, configOf, echo, shown, within, worst } from "../trial.ts";

const RAIN = { snr_db: 20, velocity_mps: -7, width_mps: 1.5, rhohv: 0.99 };
const ground = (fromKm, more = {}) =>
  [40, 50, 60].map((clutter_to_noise_db, step) => ({
    from_m: 1000 * fromKm + 2000 * step,
    clutter_to_noise_db,
    ...more,
  }));
/** Gates of 100 m: 60 of dry ground, 60 of rain over ground, 80 of rain, and 200 that are empty. */
export const SITE = [
  { waveform: { gates: 400, first_gate_m: 50, gate_spacing_m: 100, pulses: 48 } },
  echo({
    snr_db: null,
    bands: [...ground(0), ...ground(6, RAIN), { from_m: 12_000, ...RAIN }, { from_m: 20_000, snr_db: null }],
  }),
];
const STRETCHES = { ground: [0, 60], both: [60, 120], rain: [120, 200], empty: [200, 400] };
export const ONE_CHANNEL = { radar: { polarization: "single" } };
export const UNMENDED = {
  processing: {
    interference: false,
    instrument: { tones: false, imbalance: false, pulse_errors: false, clipping: false },
    noise: { estimate: false },
  },
};

/** Simulates a scene once, and returns what runs it with any faults and settings. */
export async function sceneOf(count, ...layers) {
  const simulated = await simulatedDwells(configOf(...layers), count);
  return (faults, ...more) => {
    const config = configOf(...layers, ...more);
    const pipeline = new Pipeline(config);
    const radials = simulated.map(({ dwell, truth }) => ({
      ...structuredClone(pipeline.process(withFaults(config, dwell, ...faults))),
      truth,
    }));
    const over = (stretch, pick) => {
      const [from, to] = STRETCHES[stretch] ?? stretch;
      return radials.flatMap((radial) => Array.from({ length: to - from }, (_, gate) => pick(radial, from + gate)));
    };
    const passes = ({ fields, flags }, gate) =>
      !Number.isNaN(fields.DBZH[gate]) && (flags[gate] & ~(GateFlag.noise | GateFlag.incoherent)) === 0;
    const errors = (stretch, name) =>
      present(over(stretch, ({ fields, truth }, gate) => fields[name][gate] - truth[name][gate]));
    return {
      radials,
      over,
      found: radials.map((radial) => radial.instrument),
      percentPassed: (stretch) => 100 * mean(over(stretch, passes)),
      bias: (stretch, name) => mean(errors(stretch, name)),
      powerBiasDb: (stretch) => 10 * Math.log10(mean(errors(stretch, "DBZH").map((db) => 10 ** (db / 10)))),
    };
  };
}

const KINDS = {
  "A spur of −10 to 45 dB": [-10, 5, 45].map((db) => [tone(db, -387_340)]),
  "DC and three spurs": [[tone(20, 0), tone(35, 120_400), tone(0, 131_000), tone(-8, -600_700)]],
  "Hum of 10 and 40 dB": [10, 40].map((db) => [hum(db)]),
  "A link of 3 to 30 dB": [[link(3)], [link(10, 0.5)], [link(30)]],
  "Another radar at 15 to 60 dB": [15, 30, 60].map((db) => [radar(db)]),
  "Bursts of 15 to 60 dB in a quarter of the pulses": [15, 30, 60].map((db) => [bursts(db, 0.25)]),
  "DC, a spur, hum, a radar, a link, imbalance and phase noise": [
    [pulseErrors(1, 0.05), radar(45), link(5), tone(10, 210_000), imbalance(0.5, 3), tone(15, 0), hum(10)],
  ],
};

function kindFigures(scenes) {
  return Object.entries(KINDS).flatMap(([kind, cases]) => {
    const results = scenes.flatMap((run) => cases.map((faults) => run(faults)));
    const unmended = scenes[0](cases.at(-1), UNMENDED);
    // A link of 30 dB leaves rain of 20 dB under the noise.
    const seen = results.filter(({ found }) => !(found[0].noiseRiseDb > RAIN.snr_db));
    return [
      atMost(
        `${kind}: empty gates that pass, %`,
        Math.max(...results.map((result) => result.percentPassed("empty"))),
        1,
        `unmended: ${unmended.percentPassed("empty").toFixed(0)}`,
      ),
      within("Power bias in rain, dB", worst(seen.map((result) => result.powerBiasDb("rain"))), 1),
    ];
  });
}

function phaseNoiseFigures(scenes) {
  return [
    [0.5, 85],
    [2, 50],
  ].flatMap(([phaseDeg, leastKept]) => {
    const faults = [pulseErrors(phaseDeg, 0.05)];
    const results = scenes.map((run) => run(faults));
    const unmended = scenes[0](faults, UNMENDED);
    const measuredDeg = results.flatMap(({ found }) => found.map(({ phaseNoiseDeg }) => phaseNoiseDeg ?? 0));
    return [
      atMost(
        `Phase noise of ${phaseDeg}°: dry ground that passes, %`,
        Math.max(...results.map((result) => result.percentPassed("ground"))),
        5,
      ),
      atLeast(
        "Rain over ground that is kept, %",
        Math.min(...results.map((result) => result.percentPassed("both"))),
        leastKept,
        `unmended: ${unmended.percentPassed("both").toFixed(0)}`,
      ),
      within("Error of the measured phase noise, %", 100 * (mean(measuredDeg) / phaseDeg - 1), 15),
    ];
  });
}

async function sz2Figures(radials) {
  const cut = (waveform) => ({ ...BEAM, radials, waveform });
  const run = await sceneOf(
    2 * radials,
    ONE_CHANNEL,
    {
      waveform: { gates: 300, first_gate_m: 124.9, gate_spacing_m: 249.827 },
      simulator: { range_m: 149_896 },
      scan: { cuts: [cut({ prt_us: 1000, pulses: 32, gates: 600 }), cut({ phase_code: "sz-8-64", pulses: 64 })] },
    },
    echo({
      snr_db: null,
      width_mps: 1,
      bands: [
        { to_m: 50_000, snr_db: 48, velocity_mps: 9 },
        { from_m: 74_948, to_m: 124_900, snr_db: 18, velocity_mps: -5 },
      ],
    }),
  );
  const percentRight = (...settings) => {
    const coded = run(...settings).radials.slice(radials);
    return (
      100 *
      mean(coded.flatMap(({ fields }) => Array.from(fields.VRADH.subarray(300, 500), (mps) => Math.abs(mps + 5) < 2)))
    );
  };
  const faults = [imbalance(0.6, 5), tone(25, 0)];
  return [
    atLeast(
      "SZ-2 under DC and imbalance: velocities within 2 m/s of a trip 30 dB down, %",
      percentRight(faults),
      85,
      `unmended: ${percentRight(faults, UNMENDED).toFixed(0)}; without the faults: ${percentRight([]).toFixed(0)}`,
    ),
  ];
}

function clippingFigures(run) {
  const flagged = [10, 12].flatMap((bits) => {
    const [flags, peaks] = [(radial, gate) => radial.flags[gate], (radial, gate) => radial.fields.DBTH[gate]];
    const whole = run([adc(24)], UNMENDED).over([0, 400], peaks);
    const lost = run([adc(bits)], UNMENDED)
      .over([0, 400], peaks)
      .map((db, at) => whole[at] - db > 0.01);
    return run([adc(bits)])
      .over([0, 400], flags)
      .filter((_, at) => lost[at])
      .map((flag) => (flag & GateFlag.saturated) > 0);
  });
  return [atLeast("Gates that lose power in an ADC of 10 or 12 bits, and are flagged, %", 100 * mean(flagged), 99)];
}

export const instrument = {
  title: "Faults of the instrument",
  method: `X band, 48 pulses, 400 gates: dry ground of 40 to 60 dB, rain of 20 dB over such ground and alone, and empty gates.
The faults are added to the simulated samples. Each figure is the worst of its levels, with one channel and with two.
"Unmended" is the strongest fault, with these methods off and the noise as calibrated.`,
  async run(radials) {
    const scenes = [await sceneOf(4 * radials, ...SITE), await sceneOf(4 * radials, ...SITE, ONE_CHANNEL)];
    const ideal = scenes.flatMap((run) => run([]).found);
    const isChanged = ({ tones, imbalance, phaseNoiseDeg, hitShare }) =>
      tones.length > 0 || imbalance.some(Boolean) || phaseNoiseDeg !== null || hitShare > 0;
    return {
      figures: [
        ...kindFigures(scenes),
        ...phaseNoiseFigures(scenes),
        ...(await sz2Figures(2 * radials)),
        ...clippingFigures(scenes[0]),
        shown("Without faults: dwells in which any sample is changed, %", 100 * mean(ideal.map(isChanged))),
      ],
    };
  },
};
