// A period's wind profile: the echoes of all its beams and heights are chosen at once, and the wind is fitted to them.
import type { Config } from "../../config/schema/index.ts";
import { meanOf } from "../algebra/statistics.ts";
import { dbzPerCn2Of } from "../physics/air.ts";
import { dot } from "../physics/angles.ts";
import { ROLES, type Role, type UpwardPriors } from "../profiler/column.ts";
import { foldedMps } from "../profiler/echoes.ts";
import { candidateOf, noiseOdds, RULED_OUT, SURE_ODDS } from "../profiler/evidence.ts";
import { type Candidate, type Choice, chooseEchoes, type Level } from "../profiler/tracker.ts";
import { fitWind, type Look, resolveWind } from "./beam-fit.ts";
import { type Beam, type View, viewAt } from "./beams.ts";
import { birdShareOf, flockShareOf, inLayers, withoutBirds } from "./birds.ts";
import { type Agreed, isEnough, largestGroup } from "./consensus.ts";
import { doubtfulFoldM } from "./folds.ts";
import { withinError } from "./pooling.ts";
import { sidelobeEchoes } from "./sidelobes.ts";
import { type Verdict, verdictOf, WindFlag, withheld } from "./verdict.ts";

const RASS_WINDOW_K = 3;
/** Over minutes the air rises or sinks at a few tenths of 1 m/s. Precipitation falls at 1 to 9. */
const PERIOD_PRIORS: UpwardPriors = {
  air: { mean: 0, deviation: 0.6, step: 0.5 },
  precipitation: { mean: -3.5, deviation: 2.5, step: 0.5 },
  evenFallMps: 0.4,
  fallPerOddsMps: 0.1,
};
/** The beams' mean velocities lie within about this of one wind's. */
const EDDY_MPS = 0.2;
/** An echo that is left out, although it is within this of the others' brightness, speaks against them. */
const ALIKE_DB = 5;
/** Fewer make no wind of their own. */
const LEAST_LOOKS = 3;

export interface BeamLevel extends Verdict {
  heightM: number;
  birdShare: number;
  temperatureK: number;
}

/** The level without its wind. What it says of birds and of temperature stands. */
export const withheldAt = (level: BeamLevel, reason: number): BeamLevel => ({
  ...level,
  ...withheld(reason | (level.flags & WindFlag.birds)),
});

type Offered = Candidate & { echo: Agreed; beam: Beam };

/**
 * The looks of a choice. A beam whose echo is as bright as the others' but was passed over is put back among them: the
 * tracker cannot tell which of two beams that disagree is right, and the fit must see that they do.
 */
function looksOf({ picks }: Choice<Offered>, { sights }: Level<Offered>): Look[] {
  const lookOf = ({ echo, beam, levelDb }: Offered, role: Role, velocityMps: number, isRoleSure: boolean): Look => ({
    ...echo,
    beam,
    levelDb,
    role,
    velocityMps,
    isRoleSure,
  });
  const looks = picks
    .filter(({ margin }) => margin >= SURE_ODDS)
    .map(({ candidate, role, unfoldedMps, roleMargin }) =>
      lookOf(candidate, role, unfoldedMps, roleMargin >= SURE_ODDS),
    );
  const [main, others] = ROLES.map((own) => looks.filter(({ role }) => role === own)).sort(
    (a, b) => b.length - a.length,
  );
  const fit = fitWind(main);
  if (!fit || others.length >= LEAST_LOOKS) return looks;
  const levelDb = meanOf(main.map((look) => look.levelDb));
  const isAlike = (own: Offered) =>
    own.tracerOdds === 0 && own.echo.share > 0 && Math.abs(own.levelDb - levelDb) <= ALIKE_DB;
  const passedOver = sights
    .filter((sight) => !picks.some((pick) => pick.sight === sight && pick.role === fit.role))
    .flatMap(({ candidates }) => candidates.find(isAlike) ?? [])
    .map((own) => {
      const expectedMps = dot(own.beam.direction, fit.wind);
      return lookOf(own, fit.role, expectedMps + foldedMps(own.velocityMps - expectedMps, own.beam.nyquistMps), false);
    });
  return [
    ...main,
    ...passedOver,
    ...others.filter((look) => !passedOver.some(({ beam, levelDb }) => beam === look.beam && levelDb === look.levelDb)),
  ];
}

/** Why a height has too few looks. */
function lackOf(views: View[], isClutter: (echo: Agreed) => boolean): number {
  const clear = views.map(({ echoes }) => echoes.filter(({ share }) => share > 0));
  if (clear.some((echoes) => echoes.some(isClutter))) return WindFlag.ground;
  return resolveWind(views.filter((_, at) => clear[at].length > 0).map(({ beam }) => beam))
    ? WindFlag.inconsistent
    : WindFlag.noSignal;
}

function temperatureAt(profiler: Config["profiler"], beams: Beam[], heightM: number): number {
  const temperatures = beams.flatMap((beam) => {
    const heard = beam.radials.filter(({ fields }) => fields.TV?.some(Number.isFinite));
    const place = beam.placeOf(heightM);
    const along = place - Math.floor(place);
    const [below, above] = [Math.floor(place), Math.floor(place) + 1].map((gate) => {
      const values = heard.map(({ fields }) => fields.TV?.[gate] ?? Number.NaN);
      const group = largestGroup(values, RASS_WINDOW_K);
      return isEnough(group.length, heard.length, profiler) ? meanOf(group.map((at) => values[at])) : Number.NaN;
    });
    // Between two gates that both have one, or that of a gate which is near enough.
    return below + along * (above - below) || (along <= 0.25 ? below : along >= 0.75 ? above : Number.NaN) || [];
  });
  return meanOf(temperatures);
}

/** The wind at the heights of the most tilted beam's gates. `expected` is the number of directions that there should be. */
export function beamProfile(config: Config, beams: Beam[], expected: number): BeamLevel[] {
  const { profiler } = config;
  const ruling = beams.reduce((best, beam) => (beam.direction[2] < best.direction[2] - 1e-3 ? beam : best));
  const dbzPerCn2 = dbzPerCn2Of(config.radar);
  const gathered = beams.map((beam) => beam.gather(profiler, dbzPerCn2));
  const heightsM = ruling.heightsM.filter((heightM) => heightM > 0);
  const allViews = heightsM.map((heightM) =>
    beams.flatMap((beam, at): View | [] => viewAt(beam, gathered[at], heightM) ?? []),
  );
  const heights = inLayers(allViews.map(birdShareOf)).map((birdShare, at) => ({
    heightM: heightsM[at],
    birdShare,
    views: birdShare > 0 ? allViews[at].map(withoutBirds) : allViews[at],
  }));
  const clutter = sidelobeEchoes(heights, dbzPerCn2);
  const isClutter = (echo: Agreed) => clutter.has(echo) || echo.groundShare > 0.5;
  const levels = heights.map(({ heightM, views }) => ({
    heightM,
    sights: views.map(({ beam, echoes }) => ({
      direction: beam.direction,
      nyquistMps: beam.nyquistMps,
      candidates: echoes.map((echo): Offered => {
        const tracerOdds = isClutter(echo) ? RULED_OUT : noiseOdds(echo);
        return { ...candidateOf(echo, heightM, dbzPerCn2, Math.hypot(EDDY_MPS, echo.biasMps)), tracerOdds, echo, beam };
      }),
    })),
  }));
  const fitted = chooseEchoes(levels, PERIOD_PRIORS).map((choice, at) =>
    verdictOf(profiler, looksOf(choice, levels[at]), choice.doubtMps, expected),
  );
  const flockShares = fitted.map((verdict, at) =>
    flockShareOf(
      verdict,
      heights[at].views,
      heights.slice(Math.max(at - 1, 0), at + 2).some(({ birdShare }) => birdShare > 0),
    ),
  );
  const birdShares = inLayers(heights.map(({ birdShare }, at) => Math.max(birdShare, flockShares[at])));
  const profile = heights.map(({ heightM, views }, at) => {
    const birdShare = birdShares[at] || flockShares[at];
    // Between the heights of a flock, no bird was left out before the choice.
    const isFlock = flockShares[at] > 0 || (birdShare > 0 && heights[at].birdShare === 0);
    const verdict = isFlock ? withheld(WindFlag.noSignal) : fitted[at];
    const reason = verdict.flags === WindFlag.noSignal && birdShare === 0 ? lackOf(views, isClutter) : verdict.flags;
    const flags = reason | (birdShare > 0 ? WindFlag.birds : 0);
    return { ...verdict, heightM, flags, birdShare, temperatureK: temperatureAt(profiler, beams, heightM) };
  });
  const doubtfulM = doubtfulFoldM(profile);
  const unfolded = profile.map((level) =>
    level.heightM >= doubtfulM && level.looks.length > 0 ? withheldAt(level, WindFlag.fold) : level,
  );
  return withinError(unfolded, profiler.max_error_mps);
}
