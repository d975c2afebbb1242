import { meanOf, medianOf } from "../algebra/statistics.ts";
import { EchoClass, type Radial } from "../data/radial.ts";

/** An echo this slow and this narrow may be the ground's. */
const [GROUND_MPS, GROUND_WIDTH_MPS] = [0.15, 0.5];
/** Air is about as bright in each beam and dwell. An echo that is brighter by this much is something else. */
export const FOREIGN_DB = 10;

const mayBeGround = (velocityMps: number, widthMps: number): boolean =>
  Math.abs(velocityMps) < GROUND_MPS && widthMps < GROUND_WIDTH_MPS;

/** Which echoes are counted: those of clear air, those of rain, or each gate's first whatever it is. */
export type Scatterers = "air" | "rain" | "any";

/** What a beam's dwells agree on in one gate. */
export interface Agreed {
  velocityMps: number;
  /** Within the dwells, and between them. */
  withinM2PerS2: number;
  betweenM2PerS2: number;
  snrDb: number;
  /** log₁₀, and NaN in rain. */
  cn2: number;
  /** Of the beam's dwells. */
  share: number;
  /** Of those that agree, the share that may be the ground's. */
  restingShare: number;
}

/** The places of the largest group of values that lie within a span (Fischler and Bolles 1981; Strauch et al. 1984). */
export function largestGroup(values: number[], span: number): number[] {
  const order = [...values.keys()].filter((at) => !Number.isNaN(values[at])).sort((a, b) => values[a] - values[b]);
  let best = { from: 0, count: 0, span: 0 };
  for (let from = 0, to = 0; from < order.length; from++) {
    while (to < order.length && values[order[to]] - values[order[from]] <= span) to++;
    const own = values[order[to - 1]] - values[order[from]];
    if (to - from > best.count || (to - from === best.count && own < best.span))
      best = { from, count: to - from, span: own };
  }
  return order.slice(best.from, best.from + best.count);
}

interface ConsensusRule {
  consensus_window_mps: number;
  consensus_share: number;
}

/** Of two dwells, both must agree. */
export const isEnough = (count: number, dwells: number, { consensus_share: share }: ConsensusRule): boolean =>
  count >= Math.max(share * dwells, Math.min(dwells, 2));

export function consensusOf(
  radials: Radial[],
  gate: number,
  kind: Scatterers,
  rule: ConsensusRule,
): Agreed | undefined {
  const column = (name: keyof Radial["fields"]) => radials.map(({ fields }) => fields[name]?.[gate] ?? Number.NaN);
  const classes = column("HCLASS");
  const velocities = column(kind === "rain" ? "VRAIN" : "VRADH").map((mps, at) =>
    kind === "air" && classes[at] !== EchoClass.clearAir ? Number.NaN : mps,
  );
  // Where the air shows beside the ground in only some dwells, the others hold the ground.
  const [widths, snrs] = [column("WRADH"), column("SNRH")];
  const moving = snrs.filter((_, at) => !Number.isNaN(velocities[at]) && !mayBeGround(velocities[at], widths[at]));
  const mostDb = moving.length >= 2 ? medianOf(moving) + FOREIGN_DB : Number.POSITIVE_INFINITY;
  for (const [at, mps] of velocities.entries())
    if (mayBeGround(mps, widths[at]) && snrs[at] > mostDb) velocities[at] = Number.NaN;
  const group = largestGroup(velocities, rule.consensus_window_mps);
  if (!isEnough(group.length, radials.length, rule)) return undefined;
  const agreeing = (values: number[]) => group.map((at) => values[at]);
  const velocityMps = meanOf(agreeing(velocities));
  // The window cuts the tails off, so the variance is of all that lie near, and not of the group alone.
  const near = velocities.filter((mps) => Math.abs(mps - velocityMps) <= 1.5 * rule.consensus_window_mps);
  return {
    velocityMps,
    withinM2PerS2: meanOf(agreeing(widths).map((mps) => mps ** 2)),
    betweenM2PerS2: meanOf(near.map((mps) => (mps - velocityMps) ** 2)),
    snrDb: medianOf(agreeing(snrs)),
    cn2: kind === "air" ? medianOf(agreeing(column("CN2"))) : Number.NaN,
    share: group.length / radials.length,
    restingShare: meanOf(group.map((at) => Number(mayBeGround(velocities[at], widths[at])))),
  };
}
