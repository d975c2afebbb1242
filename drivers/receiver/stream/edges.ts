// Finding transmitted pulses in one channel's samples: I and Q in turn.

/** A pulse rises after the far ranges, which are quiet. An echo from nearby has no such calm before it. */
const QUIET_SHARE = 0.5;
/** Noise never stays under half its own peak for this long. */
const LEAST_QUIET_SAMPLES = 8;
/** Powers within this share of the peak count as its equals. */
export const EQUAL_SHARE = 0.8;

export const powerAt = (samples: Float32Array, at: number): number => samples[2 * at] ** 2 + samples[2 * at + 1] ** 2;

/** Half the amplitude of the strongest sample, as a power. */
export function halfPeakPower(samples: Float32Array, from: number, to: number): number {
  let peak = 0;
  for (let at = from; at < to; at++) {
    const power = powerAt(samples, at);
    if (power > peak && power < Number.POSITIVE_INFINITY) peak = power;
  }
  return peak / 4;
}

export interface Edge {
  at: number;
  /** Samples under the threshold before it. */
  quiet: number;
  /** Samples over the threshold from it on. */
  width: number;
  /** The greatest power among those. */
  peak: number;
}

export function risingEdges(samples: Float32Array, from: number, to: number, threshold: number): Edge[] {
  const edges: Edge[] = [];
  let quiet = 0;
  for (let at = from; at < to; at++) {
    if (powerAt(samples, at) > threshold) {
      if (quiet > 0 || at === from) edges.push({ at, quiet, width: 0, peak: 0 });
      const edge = edges[edges.length - 1];
      edge.width++;
      edge.peak = Math.max(edge.peak, powerAt(samples, at));
      quiet = 0;
    } else {
      quiet++;
    }
  }
  return edges;
}

/**
 * The edge that is the pulse: the strongest, and of equals, as when they clip, the one after the longest calm. An edge
 * less than `nearSamples` before that is the pulse instead, and the stronger one its echo from nearby.
 */
export function pulseAmong(edges: Edge[], nearSamples: number): Edge | undefined {
  const strongest = edges.reduce((most, { peak }) => Math.max(most, peak), 0);
  const calmest = (some: Edge[]) =>
    some.reduce<Edge | undefined>((best, edge) => (best && best.quiet >= edge.quiet ? best : edge), undefined);
  const best = calmest(edges.filter(({ peak }) => peak >= EQUAL_SHARE * strongest));
  return best && calmest(edges.filter(({ at }) => at <= best.at && at > best.at - nearSamples));
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The spacings and the width, in samples, of whatever steady or staggered pulses there are. */
export function surveyPulses(
  samples: Float32Array,
  threshold: number,
): { spacings: number[]; width: number } | undefined {
  const edges = risingEdges(samples, 0, samples.length / 2, threshold);
  // The very longest calms may be a missing pulse, or the time before the first.
  const calms = edges.map(({ quiet }) => quiet).sort((a, b) => b - a);
  const total = calms.reduce((sum, quiet) => sum + quiet, 0);
  let passed = calms[0] ?? 0;
  const typical = calms.slice(1).find((quiet) => {
    passed += quiet;
    return passed >= total / 2;
  });
  const pulses = edges.filter(({ quiet }) => quiet >= Math.max(QUIET_SHARE * (typical ?? 0), LEAST_QUIET_SAMPLES));
  const gaps = pulses.slice(1).map(({ at }, pulse) => at - pulses[pulse].at);
  const near = (centre: number) => gaps.filter((gap) => Math.abs(gap - centre) <= 2);
  const sorted = gaps.toSorted((a, b) => a - b);
  const [short, long] = [0.25, 0.75].map((share) => sorted[Math.floor(share * gaps.length)]);
  const kinds = (long - short <= 2 ? [median(gaps)] : [short, long]).map(near);
  if (gaps.length < 3 || kinds.flat().length < 0.8 * gaps.length) return undefined;
  return {
    spacings: kinds.map((kind) => kind.reduce((sum, gap) => sum + gap, 0) / kind.length),
    width: median(pulses.map(({ width }) => width)),
  };
}
