import type { Config } from "../../config/schema/index.ts";
import { medianErrorOf } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import { wrapPhaseDeg } from "../physics/angles.ts";
import { RadialProducts } from "../products/radial-products.ts";
import { usualOf } from "../products/system-phase.ts";
import { fixed, type Measurement, type Meter } from "./meter.ts";

/** Rain that starts farther out may have had some unseen before it. */
const MOST_START_M = 20_000;
const LEAST_RADIALS = 20;
const LEAST_AGREEING = 2 / 3;

/** The radar's own differential phase is the one that rain starts with. */
export class SystemPhidpMeter implements Meter {
  readonly overrides = { calibration: { system_phidp_deg: 0 }, products: { enabled: true } };
  readonly #startsDeg: number[] = [];
  #products: RadialProducts | undefined;

  add(radial: Radial, config: Config): void {
    this.#products ??= new RadialProducts(config);
    if (!radial.fields.PHIDP) return;
    this.#products.add(radial);
    const { phaseDeg, rangeM } = this.#products.rainStart;
    if (rangeM <= MOST_START_M) this.#startsDeg.push(phaseDeg);
  }

  result(): Measurement | string {
    const radials = this.#startsDeg.length;
    if (radials < LEAST_RADIALS)
      return `Only ${radials} dual-pol radials meet rain within ${MOST_START_M / 1000} km, and it needs ${LEAST_RADIALS}`;
    const { medianDeg: value, agreeingShare } = usualOf(this.#startsDeg);
    const percent = Math.round(100 * agreeingShare);
    if (agreeingShare < LEAST_AGREEING)
      return `Only ${percent}% of the radials start at one phase. The echo may not be rain, or the channels may not be coherent`;
    return {
      value,
      uncertainty: medianErrorOf(this.#startsDeg.map((deg) => wrapPhaseDeg(deg - value))),
      unit: "°",
      notes: [`From the start of the rain in ${radials} radials, of which ${percent}% agree.`],
      calibration: { system_phidp_deg: fixed(value, 1) },
    };
  }
}
