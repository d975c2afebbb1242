import type { PulseTrain } from "../data/dwell.ts";

/** Spacings this close are one PRT with jitter. The closest stagger in use, 4/5, is 25% apart. */
const JITTER = 1.02;

/** A spacing with less than this share of the commonest one's pairs is a stray, as where the PRT was changed. */
const STRAY_SHARE = 0.2;

/** The distinct spacings between a dwell's pulses, shortest first, each the mean of its kind. */
export function distinctPrtSeconds({ prtSeconds }: Pick<PulseTrain, "prtSeconds">): number[] {
  const sorted = prtSeconds.slice(0, -1).sort();
  const kinds: { seconds: number; pairs: number }[] = [];
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    let excess = 0;
    while (to < sorted.length && sorted[to] <= sorted[from] * JITTER) excess += sorted[to++] - sorted[from];
    kinds.push({ seconds: sorted[from] + excess / (to - from), pairs: to - from });
  }
  const mostPairs = kinds.reduce((most, { pairs }) => Math.max(most, pairs), 0);
  return kinds.filter(({ pairs }) => pairs >= STRAY_SHARE * mostPairs).map(({ seconds }) => seconds);
}

export const isSamePrt = (aSeconds: number, bSeconds: number): boolean =>
  Math.abs(aSeconds / bSeconds - 1) <= JITTER - 1;

/**
 * Weights that make the `covariances` kernel average the pairs of pulses that are `prtSeconds` apart, with the
 * transmitted phases taken out. Returns the number of such pairs.
 */
export function fillPairWeights(train: PulseTrain, prtSeconds: number, weights: Float32Array): number {
  const isChosen = (pair: number) => isSamePrt(train.prtSeconds[pair], prtSeconds);
  const allPairs = train.prtSeconds.length - 1;
  let pairs = 0;
  for (let pair = 0; pair < allPairs; pair++) if (isChosen(pair)) pairs++;
  for (let pair = 0; pair < allPairs; pair++) {
    const size = isChosen(pair) ? 1 / pairs : 0;
    const turnRad = train.phaseRad[pair] - train.phaseRad[pair + 1];
    weights[2 * pair] = size * Math.cos(turnRad);
    weights[2 * pair + 1] = size * Math.sin(turnRad);
  }
  return pairs;
}
