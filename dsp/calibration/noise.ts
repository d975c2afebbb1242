import { medianErrorOf, medianOf, robustDeviationOf } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import { fixed, type Measurement, type Meter } from "./meter.ts";

const LEAST_RADIALS = 10;
const MOST_SPREAD_DB = 1;

export class NoiseMeter implements Meter {
  readonly overrides = {
    calibration: { noise_h_dbm: null, noise_v_dbm: null },
    processing: { noise: { estimate: true } },
  };
  /** By channel, then radial. */
  readonly #levelsDbm: number[][] = [];
  #radials = 0;
  #resolutionSeconds: number | undefined;

  add({ noiseDbm, isNoiseMeasured, resolutionSeconds }: Radial): void {
    this.#resolutionSeconds ??= resolutionSeconds;
    if (resolutionSeconds !== this.#resolutionSeconds) return;
    this.#radials++;
    noiseDbm.forEach((dbm, channel) => {
      this.#levelsDbm[channel] ??= [];
      if (isNoiseMeasured && dbm !== null) this.#levelsDbm[channel].push(dbm);
    });
  }

  result(): Measurement | string {
    const [inH = [], inV] = this.#levelsDbm;
    if (inH.length < Math.max(LEAST_RADIALS, this.#radials / 2))
      return `Only ${inH.length} of its ${this.#radials} radials have enough empty gates, and it needs ${LEAST_RADIALS} and half of them. Record in clear weather, or with the beam raised`;
    const spreadDb = Math.max(...this.#levelsDbm.map(robustDeviationOf));
    if (spreadDb > MOST_SPREAD_DB)
      return `The noise varies by ${fixed(spreadDb, 1)} dB between radials. Point away from the sun and from other transmitters`;
    return {
      value: medianOf(inH),
      uncertainty: Math.max(...this.#levelsDbm.map(medianErrorOf)),
      unit: "dBm",
      notes: [
        `From ${inH.length} radials, which differ by ${fixed(spreadDb)} dB, for a pulse of ${fixed(1e6 * (this.#resolutionSeconds ?? 0), 3)} µs.`,
      ],
      calibration: { noise_h_dbm: fixed(medianOf(inH)), noise_v_dbm: inV ? fixed(medianOf(inV)) : null },
    };
  }
}
