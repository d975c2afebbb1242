// The air's echo and the precipitation's in one dwell. Its radial cannot wait for the other beams, so the tracker has the
// one beam, and what the last vertical dwells found.
import { sumOf } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { directionOf } from "../physics/angles.ts";
import { fromDb, toDb } from "../physics/units.ts";
import type { Role, UpwardPriors } from "./column.ts";
import { type Echo, foldedMps } from "./echoes.ts";
import { candidateOf, isSurelyRain, SURE_ODDS, tracerOdds } from "./evidence.ts";
import type { Overhead } from "./overhead.ts";
import { chooseEchoes } from "./tracker.ts";

/** Thermals rise and sink at about 1 m/s. Precipitation falls at 1 to 9. */
const DWELL_PRIORS: UpwardPriors = {
  air: { mean: 0, deviation: 1, step: 0.6 },
  precipitation: { mean: -3.5, deviation: 2.5, step: 0.6 },
  evenFallMps: 0.55,
  fallPerOddsMps: 0.2,
};
/** Eddies of a gate's size move one dwell's velocity this far from the smooth profile. */
const EDDY_MPS = 0.25;
/** Peaks whose ends lie this near are parts of one. */
const TOUCHING_MPS = 0.3;

export type ChosenEcho = Echo & { unfoldedMps: number; isSure: boolean };
type Chosen = Partial<Record<Role, ChosenEcho>>;

/** Drops of many sizes may make several peaks. Those that touch the chosen one, and are not the air's, belong to it. */
function withItsParts(main: ChosenEcho, others: Echo[], nyquistMps: number): ChosenEcho {
  // Velocities are counted from the chosen peak's.
  const all = [main, ...others].map((echo) => {
    const offsetMps = foldedMps(echo.velocityMps - main.velocityMps, nyquistMps);
    const [fromMps, toMps] = [echo.fromMps, echo.toMps].map((mps) => mps - echo.velocityMps + offsetMps);
    return { offsetMps, fromMps, toMps, widthMps: echo.widthMps, share: fromDb(echo.snrDb - main.snrDb) };
  });
  const parts = all.filter(
    ({ fromMps, toMps }) => Math.max(fromMps - all[0].toMps, all[0].fromMps - toMps) <= TOUCHING_MPS,
  );
  const total = sumOf(parts.map(({ share }) => share));
  const mean = (pick: (part: (typeof parts)[number]) => number) =>
    sumOf(parts.map((part) => part.share * pick(part))) / total;
  const offsetMps = mean((part) => part.offsetMps);
  const velocityMps = foldedMps(main.velocityMps + offsetMps, nyquistMps);
  return {
    ...main,
    velocityMps,
    unfoldedMps: main.unfoldedMps + offsetMps,
    fromMps: velocityMps - offsetMps + Math.min(...parts.map(({ fromMps }) => fromMps)),
    toMps: velocityMps - offsetMps + Math.max(...parts.map(({ toMps }) => toMps)),
    widthMps: Math.sqrt(mean((part) => part.widthMps ** 2 + (part.offsetMps - offsetMps) ** 2)),
    snrDb: main.snrDb + toDb(total),
    dbz: main.dbz + toDb(total),
  };
}

/** `echoes` are by gate, and so is the result. */
export function chooseInDwell(echoes: Echo[][], radial: Radial, dbzPerCn2: number, overhead: Overhead): Chosen[] {
  const { nyquistMps, timeUnixSeconds } = radial;
  const direction = directionOf(radial);
  const levels = echoes.map((own, gate) => {
    const rangeM = gateRangeM(radial, gate);
    const candidates = own.map((echo) => {
      const candidate = candidateOf(echo, rangeM, dbzPerCn2, EDDY_MPS);
      const precipitationOdds =
        candidate.precipitationOdds + overhead.oddsOf(candidate.levelDb, rangeM * direction[2], timeUnixSeconds);
      return { ...candidate, tracerOdds: tracerOdds(echo, own), precipitationOdds, echo };
    });
    // The tracker's steps are along the beam, so that one which is nearly level has them too.
    return { heightM: rangeM, sights: [{ direction, nyquistMps, candidates }] };
  });
  return chooseEchoes(levels, DWELL_PRIORS).map(({ picks }, gate) => {
    // Which of its parts stands for the precipitation does not matter.
    const kept = picks.filter(
      (pick) => (pick.role === "air" ? pick.margin : pick.vacancyMargin) >= SURE_ODDS || echoes.length === 1,
    );
    const spare = echoes[gate].filter(
      (echo) => tracerOdds(echo, echoes[gate]) === 0 && !kept.some(({ candidate }) => candidate.echo === echo),
    );
    const chosen: Chosen = {};
    for (const { role, candidate, unfoldedMps, roleMargin } of kept) {
      const echo = { ...candidate.echo, unfoldedMps, isSure: roleMargin >= SURE_ODDS };
      chosen[role] = role === "air" ? echo : withItsParts(echo, spare, nyquistMps);
    }
    // Rain needs no neighbours. Where it melts, it changes too fast to have any.
    const rain = spare.find((echo) => isSurelyRain(echo, dbzPerCn2));
    if (rain && !chosen.precipitation) {
      const echo = { ...rain, unfoldedMps: rain.velocityMps, isSure: true };
      chosen.precipitation = withItsParts(
        echo,
        spare.filter((other) => other !== rain),
        nyquistMps,
      );
    }
    return chosen;
  });
}
