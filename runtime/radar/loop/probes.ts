// A look at one gate's pulses, asked for on the main thread and taken on the DSP thread.
import type { Chain } from "../../../dsp/chain.ts";
import { copyOf, type Radial } from "../../../dsp/data/radial.ts";
import { turnDeg } from "../../../dsp/physics/angles.ts";
import type { GateSeries } from "../../../dsp/probe.ts";

export interface ProbeWish {
  id: number;
  rangeM: number;
  /** Without them, the next dwell will do. */
  azimuthDeg?: number;
  elevationDeg?: number;
  withinDeg: number;
}

export interface ProbeCatch {
  id: number;
  radial: Radial;
  series: GateSeries;
}

/** Undefined unless this radial, which the chain has just made, is the one that is wished for. */
export function caught(wish: ProbeWish, radial: Radial, chain: Chain): ProbeCatch | undefined {
  const isOff = (axis: "azimuthDeg" | "elevationDeg") =>
    Math.abs(turnDeg(radial[axis], wish[axis] ?? radial[axis])) > wish.withinDeg;
  const series = isOff("azimuthDeg") || isOff("elevationDeg") ? undefined : chain.seriesAt(wish.rangeM);
  return series && { id: wish.id, radial: copyOf(radial), series };
}

/** One wish at a time stands, so that looking can never load the loop. */
export class ProbeSlot {
  #count = 0;
  #settle: (outcome: ProbeCatch | "replaced" | "late") => void = () => {};

  wait(
    wish: Omit<ProbeWish, "id">,
    seconds: number,
    post: (wish: ProbeWish) => void,
  ): Promise<ProbeCatch | "replaced" | "late"> {
    this.#settle("replaced");
    post({ ...wish, id: ++this.#count });
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, 1000 * seconds, "late").unref();
      this.#settle = (outcome) => {
        clearTimeout(timer);
        resolve(outcome);
      };
    });
  }

  hear(probe: ProbeCatch): void {
    if (probe.id === this.#count) this.#settle(probe);
  }
}
