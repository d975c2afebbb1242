// Whether the echoes that were chosen at a height make a wind that can be given, and if not, why.
import type { Config } from "../../config/schema/index.ts";
import { ROLES } from "../profiler/column.ts";
import { type BeamFit, fitWind, type Look } from "./beam-fit.ts";
import { directionsIn } from "./beams.ts";

/** Bits of a height's quality. */
export const WindFlag = {
  /** Too few beams have an echo that their dwells agree on. */
  noSignal: 1,
  /** The beams disagree, or allow more than one wind. */
  inconsistent: 2,
  /** Not every beam was used. */
  beamMissing: 4,
  /** With no beam to spare, a fault in one would not show. */
  unchecked: 8,
  /** The echo is from rain or snow, so the air's vertical speed is unknown. */
  rain: 16,
  /** The echo may be from either. */
  mixed: 32,
  /** Clutter hides the air, or cannot be told from a calm. */
  ground: 64,
  /** Birds are at this height. A wind that is given rests on the air between them. */
  birds: 128,
  /** The wind's error is over the limit, as it may be in convection. */
  uncertain: 256,
  /** The wind stood apart from its neighbours in height and time. */
  outlier: 512,
  /** The velocities may have folded, and no wind below says how often. */
  fold: 1024,
  /** The wind was too uncertain by itself, and is averaged with those of the heights beside it. */
  pooled: 2048,
} as const;

/** Leaving out the look that is to blame lowers the residual by this factor. */
const BLAME_FACTOR = 3;
/** Whatever hid the missing beams may have touched the rest, and nothing checks them (study "A profiler's days"). */
const UNCHECKED_FACTOR = 1.2;
/** The air's mean vertical speed is seldom over this, so more is likely a beam's fault, which is this much greater in the wind at 14°. */
const USUAL_UPWARD_MPS = 0.25;
const WIND_PER_RADIAL = 4;

export interface Verdict extends BeamFit {
  flags: number;
  /** The echoes that it rests on. */
  looks: Look[];
}

export const withheld = (flags: number): Verdict => ({
  wind: [Number.NaN, Number.NaN, Number.NaN],
  role: "air",
  errorMps: Number.NaN,
  noiseMps: Number.NaN,
  residualMps: Number.NaN,
  flags,
  looks: [],
});

/** The fit to looks that agree. One look is blamed only if leaving out no other would do as well. */
function agreedFit(looks: Look[], { max_residual_mps, max_error_mps }: Config["profiler"]): Verdict[] {
  const fitOf = (own: Look[]) => {
    const fit = fitWind(own);
    return fit ? [{ ...fit, looks: own, flags: 0 }] : [];
  };
  return fitOf(looks).map((whole) => {
    const disagrees = whole.residualMps > max_residual_mps;
    if (!disagrees && (whole.errorMps <= max_error_mps || whole.role !== "air")) return whole;
    const mended = looks
      .flatMap((look) => fitOf(looks.filter((other) => other !== look)))
      .filter(({ residualMps }) => residualMps <= (disagrees ? max_residual_mps : whole.residualMps / BLAME_FACTOR));
    return mended.length === 1 ? mended[0] : disagrees ? withheld(WindFlag.inconsistent) : whole;
  });
}

const uncheckedErrorMps = ({ errorMps, role, wind }: BeamFit): number =>
  Math.hypot(
    UNCHECKED_FACTOR * errorMps,
    role === "air" ? WIND_PER_RADIAL * Math.max(Math.abs(wind[2]) - USUAL_UPWARD_MPS, 0) : 0,
  );

/** `doubtMps` is how far off the other choices of echoes would put the wind. `expected` is the number of directions that there should be. */
export function verdictOf(profiler: Config["profiler"], looks: Look[], doubtMps: number, expected: number): Verdict {
  // A role's only look gives its vertical speed, and nothing of the wind.
  const sets = ROLES.map((own) => looks.filter(({ role }) => role === own)).filter((set) => set.length > 1);
  const both = sets.length > 1 ? agreedFit(sets.flat(), profiler) : [];
  // A fit with no look to spare may not stand where the other role's looks can check it.
  const fits = [
    ...sets
      .flatMap((set) => agreedFit(set, profiler))
      .filter(({ residualMps, flags }) => both.length === 0 || flags !== 0 || residualMps >= 0),
    ...both,
  ];
  // The air's own echo is best, if its beams check each other.
  const isBest = ({ role, residualMps, errorMps }: Verdict) =>
    role === "air" && residualMps >= 0 && errorMps <= profiler.max_error_mps;
  const fit =
    fits.find(isBest) ?? fits.filter(({ flags }) => flags === 0).sort((a, b) => a.errorMps - b.errorMps)[0] ?? fits[0];
  if (fit?.flags !== 0) return fit ?? withheld(WindFlag.noSignal);
  const isUnchecked = Number.isNaN(fit.residualMps) || directionsIn(fit.looks) <= 3;
  const lacksBeams = directionsIn(fit.looks) < expected;
  const errorMps = Math.hypot(isUnchecked && lacksBeams ? uncheckedErrorMps(fit) : fit.errorMps, doubtMps);
  if (errorMps > profiler.max_error_mps && doubtMps > fit.errorMps) return withheld(WindFlag.inconsistent);
  const own = fit.looks.filter(({ role }) => role === fit.role);
  const isMixed = own.filter(({ isRoleSure }) => isRoleSure).length < own.length / 2;
  // Scraps of clutter can make such a wind.
  if (isMixed && isUnchecked && lacksBeams) return withheld(WindFlag.inconsistent);
  const flags =
    (isMixed ? WindFlag.mixed : fit.role === "air" ? 0 : WindFlag.rain) |
    (lacksBeams ? WindFlag.beamMissing : 0) |
    (isUnchecked ? WindFlag.unchecked : 0);
  return { ...fit, errorMps, flags };
}
