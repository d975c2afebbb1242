import { FIELDS, fieldEntries, GateFlag, type Radial } from "../data/radial.ts";
import { floats, gateFlags } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { type Around, Neighbours } from "./neighbours.ts";

/** A long PRT cannot tell widths apart past this share of its Nyquist velocity. */
const WIDEST_SHARE = 0.45;
/** Wider weather still reads narrower in some gates. In the same share, this is about three times the scatter of one gate. */
const WIDTH_SCATTER_SHARE = 0.25;
/** Under this, ordinary weather fills the interval, and a short dwell or a clutter filter makes it seem narrow. */
const LEAST_NYQUIST_MPS = 5;

const own = {
  fields: Object.fromEntries(Object.keys(FIELDS).map((name) => [name, floats()])),
  flags: gateFlags(),
  longWidthsAround: new Neighbours(),
};

/** The long-PRT radial, with every echo's velocity marked as overlaid until it is recovered. */
export class Sz2Radial {
  readonly fields: Radial["fields"] = {};
  readonly flags: Uint16Array;
  readonly #long: Radial;
  readonly #widths: Around | undefined;

  constructor(work: Workspace, long: Radial) {
    for (const [name, values] of fieldEntries(long.fields)) {
      const copy = own.fields[name].take(work, long.gates);
      if (name === "VRADH" || name === "WRADH") copy.fill(Number.NaN);
      else copy.set(values);
      this.fields[name] = copy;
    }
    const { SNRH = [], WRADH } = long.fields;
    const flags = own.flags.take(work, long.gates);
    for (let gate = 0; gate < long.gates; gate++) {
      flags[gate] = (long.flags[gate] & ~GateFlag.incoherent) | (Number.isNaN(SNRH[gate]) ? 0 : GateFlag.overlaid);
    }
    this.flags = flags;
    this.#long = long;
    if (WRADH && long.nyquistMps >= LEAST_NYQUIST_MPS)
      this.#widths = own.longWidthsAround.average(work, WRADH, long.gates);
  }

  /** With no width of its own, a trip takes the long PRT's. */
  recover(at: number, velocityMps: number, ownWidthMps: number | undefined): void {
    const { fields, flags } = this;
    const widthMps = ownWidthMps ?? this.#longWidthMps(at);
    if (fields.VRADH) fields.VRADH[at] = velocityMps;
    if (fields.WRADH) fields.WRADH[at] = widthMps;
    flags[at] = (flags[at] & ~GateFlag.overlaid) | (Number.isNaN(widthMps) ? GateFlag.incoherent : 0);
  }

  hideAsClutter(at: number): void {
    for (const [name, values] of fieldEntries(this.fields)) if (name !== "DBTH") values[at] = Number.NaN;
    this.flags[at] = (this.flags[at] & ~GateFlag.overlaid) | GateFlag.clutter;
  }

  /** NaN unless it is narrow enough to be measured, and so are the gates around it. */
  #longWidthMps(at: number): number {
    const { fields, nyquistMps } = this.#long;
    if (!this.#widths || !fields.WRADH) return Number.NaN;
    const { means, counts } = this.#widths;
    const isNarrow = means[at] < nyquistMps * (WIDEST_SHARE - WIDTH_SCATTER_SHARE / Math.sqrt(counts[at]));
    return isNarrow && fields.WRADH[at] < WIDEST_SHARE * nyquistMps ? fields.WRADH[at] : Number.NaN;
  }
}
