// A faint echo on the flank of a narrow one, as the air's is on that of trees or waves. The narrow one may have any shape
// that is symmetric: its other flank, mirrored, is the floor (after Passarelli et al. 1981). Positions and widths are in bins.
import { type Bell, fitGaussian, linearise, misfitOf, momentsOf, valueAt } from "./gaussian-fit.ts";
import { around, bestMatch, type Excess } from "./matched-filter.ts";

/** Rain is wider than this, and skewed, so its flanks differ by themselves. */
const MOST_CORE_WIDTH_MPS = 0.75;
/** A core that stands under this many deviations high has no flank for another echo to hide on. */
const LEAST_CORE_DEVIATIONS = 25;
/** The core is what stands over this share of the top. */
const CORE_SHARE = 0.4;
/** The core of a Gaussian has this share of its width. */
const CORE_WIDTH_SHARE = 0.57;
/** Ground is at rest. A core this near to rest is mirrored about zero, which is known better than its centre. */
const AT_REST_MPS = 0.1;
/** The shoulder pulls the core and its mirror image, so it is taken off both and fitted again. */
const PASSES = 4;
/** A peak that one Gaussian fits better than this, skirts and all, is one echo. */
const LEAST_MISFIT = 15;
/** In deviations of the difference between the two flanks (study "A profiler's days"). */
const LEAST_SIGNIFICANCE = 4;
/** Two bells are two echoes if they lie this many times their two widths apart. */
const LEAST_APART = 0.9;
/** What is narrower than this share of the core is a ripple on its flank, or the outer edge of an echo that it hides. */
const LEAST_WIDTH_SHARE = 0.9;

/**
 * The mirror shows only the odd part of an echo. For a wide echo almost under the core that is x·exp(−x²/2), which looks
 * like a bell this many of its own widths from the axis. The true centre is about one such width nearer.
 */
const ODD_PART_WIDTHS = 1.9;
/** A bell this many widths from the axis is no such thing, and has no bias. */
const CLEAR_WIDTHS = 2.6;

export type Shoulder = Bell & { centreError: number; bias: number; significance: number };

/** The stretch less the mirror image of its core. `from` is its place in the whole spectrum, and `known` a shoulder to allow for. */
function lessItsMirror(whole: Excess, stretch: Excess, from: number, binMps: number, known?: Bell) {
  const points = whole.excess.length;
  const coreAt = (bin: number) =>
    Math.max(whole.excess[around(from + bin, points)] - (known ? valueAt(known, bin) : 0), 0);
  const heights = stretch.excess.map((_, bin) => coreAt(bin));
  const top = Math.max(...heights);
  const core = momentsOf(heights.map((height) => Math.max(height - CORE_SHARE * top, 0)));
  const coreWidth = core.width / CORE_WIDTH_SHARE;
  if (!(top * Math.sqrt(stretch.independent) >= LEAST_CORE_DEVIATIONS && coreWidth * binMps <= MOST_CORE_WIDTH_MPS))
    return undefined;
  const offset = around(from + core.centre, points) - points / 2;
  const isAtRest = Math.abs(offset) * binMps < AT_REST_MPS;
  const axis = isAtRest ? core.centre - offset : core.centre;
  // Of the axis in one periodogram, by the spectral estimator's variance (Fukao and Hamazu 2014, chapter 5).
  const axisError = isAtRest ? 0 : Math.sqrt(coreWidth / (4 * Math.sqrt(Math.PI)));

  const rest = { ...stretch, excess: stretch.excess.slice(), scatter: stretch.scatter.slice() };
  for (let bin = 0; bin < heights.length; bin++) {
    const below = Math.floor(2 * axis - bin);
    const [low, high] = [below, below + 1].map((place) => Math.log1p(coreAt(place)));
    const mirrored = Math.expm1(low + (2 * axis - bin - below) * (high - low));
    rest.excess[bin] -= mirrored;
    rest.scatter[bin] += mirrored * Math.hypot(Math.SQRT2, 2 * axisError * (high - low));
  }
  return { rest, axis, coreWidth };
}

/** The shoulder's centre is counted within the stretch. */
export function shoulderOf(whole: Excess, stretch: Excess, from: number, binMps: number): Shoulder | undefined {
  const first = lessItsMirror(whole, stretch, from, binMps);
  if (!first) return undefined;
  const one = fitGaussian(stretch, momentsOf(stretch.excess));
  if (one && misfitOf(stretch, one, 0) < LEAST_MISFIT) return undefined;
  const { bin, shape, significance } = bestMatch(first.rest, stretch.excess.length / 4);
  if (significance < LEAST_SIGNIFICANCE) return undefined;
  const width = Math.max(shape.width, first.coreWidth);
  let bell: Bell | undefined = {
    centre: bin,
    width,
    power: Math.sqrt(2 * Math.PI) * width * Math.abs(first.rest.excess[bin]),
  };
  for (let pass = 1, flank: typeof first | undefined = first; flank; pass++) {
    const { rest, axis, coreWidth } = flank;
    // The other flank is the mirror, and says nothing more.
    rest.scatter = rest.scatter.map((scatter, at) =>
      (at - axis) * (bin - axis) > 0 ? scatter : Number.POSITIVE_INFINITY,
    );
    bell = fitGaussian(rest, bell);
    if (!bell) break;
    if (pass === PASSES) {
      const centreError = linearise(rest, bell).centreError();
      const isApart = Math.abs(bell.centre - axis) >= LEAST_APART * (bell.width + coreWidth);
      const isEcho = isApart && centreError < bell.width && bell.width > LEAST_WIDTH_SHARE * coreWidth;
      const nearness = (CLEAR_WIDTHS - Math.abs(bell.centre - axis) / bell.width) / (CLEAR_WIDTHS - ODD_PART_WIDTHS);
      return isEcho ? { ...bell, significance, centreError, bias: bell.width * Math.max(nearness, 0) } : undefined;
    }
    flank = lessItsMirror(whole, stretch, from, binMps, bell);
  }
  return undefined;
}
