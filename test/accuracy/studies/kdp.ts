import { RadialProducts } from "../../../dsp/products/radial-products.ts";
import { gaussian, RAIN, rayOf } from "../../support/rays.ts";
import { mean, rms } from "../../support/statistics.ts";
import { configOf, shown, within } from "../trial.ts";

const PATH_M = 30_000;
const CORE_DBZ = 42;

/** Rays through 30 dBZ and a Gaussian cell, with 1 dB of noise in Z and 2° in the phase. Nothing is attenuated. */
export function coreErrors({ frequencyMhz, gateSpacingM, peakDbz, widthM }, rays, seed) {
  const gates = Math.round(PATH_M / gateSpacingM);
  const products = new RadialProducts(
    configOf({
      radar: { frequency_mhz: frequencyMhz },
      products: { enabled: true, attenuation: { method: "none" } },
    }),
  );
  const pairs = Array.from({ length: rays }, (_, ray) => {
    const centreM = PATH_M / 2 + 1000 * gaussian(seed, ray, 0, 0);
    // The drops differ from ray to ray, so Z does not tell the KDP.
    const factor = 1e-4 * 10 ** (0.1 * gaussian(seed, ray, 0, 1)) * (frequencyMhz / 5600);
    let phaseDeg = 20;
    const truths = Array.from({ length: gates }, (_, gate) => {
      const z = 1000 + 10 ** (peakDbz / 10) * 16 ** -(((gate * gateSpacingM - centreM) / widthM) ** 2);
      const kdp = factor * z ** 0.88;
      phaseDeg += (kdp * gateSpacingM) / 500;
      return { dbz: 10 * Math.log10(z), kdp, phaseDeg: phaseDeg - (kdp * gateSpacingM) / 1000 };
    });
    const echoAt = (gate) => ({
      ...RAIN,
      DBZH: truths[gate].dbz + gaussian(seed, ray, gate, 2),
      PHIDP: truths[gate].phaseDeg + 2 * gaussian(seed, ray, gate, 3),
    });
    const { KDP } = products.add(rayOf(echoAt, { length: gates, gateSpacingM, seconds: ray })).fields;
    return truths.map((truth, gate) => ({ ...truth, got: KDP[gate] }));
  })
    .flat()
    .filter(({ got }) => !Number.isNaN(got));
  const core = pairs.filter(({ dbz }) => dbz > CORE_DBZ);
  const excessPercent = (some) => 100 * (mean(some.map(({ got }) => got)) / mean(some.map(({ kdp }) => kdp)) - 1);
  return {
    biasPercent: excessPercent(core),
    rmsPercent: (100 * rms(core.map(({ got, kdp }) => got - kdp))) / mean(core.map(({ kdp }) => kdp)),
    pathPercent: excessPercent(pairs),
  };
}

const RADARS = [
  ["X band, 30 m", 9400, 30],
  ["X band, 100 m", 9400, 100],
  ["C band, 250 m", 5355, 250],
  ["C band, 500 m", 5355, 500],
];
const CELLS = [
  [45, 6000],
  [45, 2000],
  [52, 2000],
];

export const kdpCores = {
  title: "KDP in cores",
  method: `Made-up moments: rain of 30 dBZ over 30 km, with one Gaussian cell whose width is at half its peak. The phase has 2° of
noise, and Z has 1 dB. Each row names the band and the gates. Bias and RMS error are of the gates over 42 dBZ, as shares of their mean KDP.
The path's error is that of KDP summed along the whole ray. A weak, narrow core adds too little phase to be resolved, and reads low.`,
  async run(radials) {
    const figures = RADARS.flatMap(([radar, frequencyMhz, gateSpacingM]) =>
      CELLS.flatMap(([peakDbz, widthM]) => {
        const errors = coreErrors({ frequencyMhz, gateSpacingM, peakDbz, widthM }, 20 + 4 * radials, 1);
        const name = `${radar}, ${peakDbz} dBZ and ${widthM / 1000} km`;
        return [
          shown(`${name}: bias, %`, errors.biasPercent),
          shown("RMS error, %", errors.rmsPercent),
          within("Error of the path, %", errors.pathPercent, 10),
        ];
      }),
    );
    return { figures };
  },
};
