// Chooses the air's echo and the precipitation's in every beam and at every height at once, by multiple-hypothesis
// tracking (Reid 1979) up the column. A choice scores the odds that one smooth wind made its echoes, against their being
// anything else. Velocities are unfolded on the way, to what the heights below lead one to expect.
//
// Odds, scores and margins are natural logarithms, so they add: 0 is even, or no objection.
import {
  type Column,
  climb,
  copyOf,
  expectedMps,
  freshColumn,
  ROLES,
  type Role,
  seeBrightness,
  seeVelocity,
  type UpwardPriors,
  upwardOf,
  windsApartMps,
} from "./column.ts";
import { foldedMps } from "./echoes.ts";

export interface Candidate {
  velocityMps: number;
  /** How far it may lie from what the wind gives. */
  errorMps: number;
  /** Its reflectivity, or anything that differs from that by a constant. */
  levelDb: number;
  /** Natural logarithms of the odds that it moves with the wind, and that it is precipitation, by its own features. */
  tracerOdds: number;
  precipitationOdds: number;
}

/** What one beam has at one height. */
export interface Sight<Own extends Candidate> {
  direction: number[];
  nyquistMps: number;
  candidates: Own[];
}

export interface Level<Own extends Candidate> {
  heightM: number;
  sights: Sight<Own>[];
}

interface Pick<Own extends Candidate> {
  sight: Sight<Own>;
  candidate: Own;
  role: Role;
  unfoldedMps: number;
}

export interface Choice<Own extends Candidate> {
  /** What the best choice for the whole column would lose: without that echo, with none in its place, and with it in the other role. */
  picks: (Pick<Own> & { margin: number; vacancyMargin: number; roleMargin: number })[];
  /** The RMS distance of the other choices' winds, by their odds. */
  doubtMps: number;
}

/** Anything else is taken to be spread evenly over this span of velocity, and over this span of brightness. */
const OTHER_SPAN_MPS = 30;
const OTHER_SPAN_DB = 60;
/** The odds of an echo before it is looked at. They leave one with no neighbours under the margin that callers ask for. */
const PRIOR_ODDS = -1;
/** An echo is about as bright in each beam. */
const BEAMS_DIFFER_DB = 3.5;
/** A role is sure only if the echo's own features give it these odds. Being the role that was left free is not enough. */
const LEAST_ROLE_ODDS = 1;
/** The odds that the column starts anew at a height, as it does at a front or the top of a layer. */
const JUMP_ODDS = -5;
/** Its fall gives an echo at most these odds of being precipitation. One that does not sink may be snow in an updraught. */
const [LEAST_FALL_ODDS, MOST_FALL_ODDS] = [-2.5, 8];
/** The search keeps this many choices at each height, within these odds of the best. New ones grow from the first few. */
const MOST_CHOICES = 20;
const SEARCHED_ODDS = 14;
const PARENTS = 4;
/** Choices whose winds differ by this much rest on other echoes. */
const OTHER_WIND_MPS = 8;

interface Hypothesis<Own extends Candidate> {
  picks: Pick<Own>[];
  column: Column;
  score: number;
}

/** A hypothesis with its best past. `gains` is what it adds to each of the height below. */
interface Node<Own extends Candidate> extends Hypothesis<Own> {
  gains: number[];
  /** The best that the heights above add to it. */
  future: number;
}

const logSigmoid = (odds: number): number => -Math.log1p(Math.exp(-odds));

/** The odds of a pick's role against the other, by its own features and by how fast the column says that it falls. */
function roleOddsOf<Own extends Candidate>(
  column: Column,
  { candidate, role }: Pick<Own>,
  priors: UpwardPriors,
): number {
  const upward = upwardOf(column, role);
  const fall = (-upward.mps - priors.evenFallMps) / Math.sqrt(priors.fallPerOddsMps ** 2 + upward.variance);
  const odds = candidate.precipitationOdds + Math.min(Math.max(fall, LEAST_FALL_ODDS), MOST_FALL_ODDS);
  return role === "air" ? -odds : odds;
}

/** Takes a pick into the column, and returns what it adds to the score. */
function see<Own extends Candidate>(column: Column, pick: Pick<Own>, priors: UpwardPriors): number {
  const { sight, candidate, role, unfoldedMps } = pick;
  const fit =
    seeVelocity(column, sight.direction, role, unfoldedMps, candidate.errorMps) +
    seeBrightness(column, role, candidate.levelDb, BEAMS_DIFFER_DB);
  const kind = PRIOR_ODDS + candidate.tracerOdds + logSigmoid(roleOddsOf(column, pick, priors));
  return kind + fit + Math.log(OTHER_SPAN_MPS * OTHER_SPAN_DB);
}

/** The best first, and then the best of each other wind, which small variations of the first must not crowd out. */
function best<Item extends { score: number; column: Column }>(items: Item[]): Item[] {
  const sorted = items.sort((a, b) => b.score - a.score).filter(({ score }) => score >= items[0].score - SEARCHED_ODDS);
  const leaders: Item[] = [];
  for (const item of sorted)
    if (
      leaders.length < PARENTS - 1 &&
      leaders.every(({ column }) => windsApartMps(column, item.column) > OTHER_WIND_MPS)
    )
      leaders.push(item);
  return [...leaders, ...sorted.filter((item) => !leaders.includes(item))].slice(0, MOST_CHOICES);
}

/** The ways to go on from a hypothesis with one more echo of a beam, in the fold that is nearest to what it expects. */
function extensions<Own extends Candidate>(from: Hypothesis<Own>, sight: Sight<Own>, role: Role, priors: UpwardPriors) {
  const expected = expectedMps(from.column, sight.direction, role);
  return sight.candidates
    .filter(
      (candidate) => candidate.tracerOdds >= -SEARCHED_ODDS && !from.picks.some((pick) => pick.candidate === candidate),
    )
    .map((candidate): Hypothesis<Own> => {
      const unfoldedMps = expected + foldedMps(candidate.velocityMps - expected, sight.nyquistMps);
      const [pick, column] = [{ sight, candidate, role, unfoldedMps }, copyOf(from.column)];
      return { picks: [...from.picks, pick], column, score: from.score + see(column, pick, priors) };
    });
}

const isSame = <Own extends Candidate>(a: Pick<Own>, b: Pick<Own>): boolean =>
  a.candidate === b.candidate && a.role === b.role && Math.abs(a.unfoldedMps - b.unfoldedMps) < a.sight.nyquistMps;

/** The sets of picks that are worth scoring at a height, by a beam search from each start. One is empty. */
function proposals<Own extends Candidate>(starts: Column[], sights: Sight<Own>[], priors: UpwardPriors): Pick<Own>[][] {
  const sets: Pick<Own>[][] = [[]];
  for (const column of starts) {
    let frontier: Hypothesis<Own>[] = [{ picks: [], column, score: 0 }];
    for (const sight of sights)
      for (const role of ROLES)
        frontier = best(frontier.flatMap((from) => [from, ...extensions(from, sight, role, priors)]));
    for (const { picks } of frontier)
      if (!sets.some((set) => set.length === picks.length && set.every((pick, at) => isSame(pick, picks[at]))))
        sets.push(picks);
  }
  return sets;
}

/** The nodes of a height: each proposal after each node below, or after a jump from it. */
function nodesAt<Own extends Candidate>(level: Level<Own>, below: Node<Own>[], riseM: number, priors: UpwardPriors) {
  const climbed = below.map(({ column }) => climb(column, priors, riseM));
  const jumped = freshColumn(priors, level.heightM, below[0].column);
  const nodes = proposals([...climbed.slice(0, PARENTS), jumped], level.sights, priors).map((picks): Node<Own> => {
    const after = (start: Column) => {
      const column = copyOf(start);
      return { column, gain: picks.reduce((sum, pick) => sum + see(column, pick, priors), 0) };
    };
    const jump = after(jumped);
    jump.gain += JUMP_ODDS;
    const links = climbed.map(after).map((link) => (link.gain >= jump.gain ? link : jump));
    const scores = links.map(({ gain }, at) => below[at].score + gain);
    const score = Math.max(...scores);
    return {
      picks,
      column: links[scores.indexOf(score)].column,
      score,
      gains: links.map(({ gain }) => gain),
      future: 0,
    };
  });
  return best(nodes);
}

function choiceOf<Own extends Candidate>(nodes: Node<Own>[], priors: UpwardPriors): Choice<Own> {
  const totalOf = ({ score, future }: Node<Own>) => score + future;
  const [chosen, ...rivals] = nodes.toSorted((a, b) => totalOf(b) - totalOf(a));
  const lossOf = (node: Node<Own> | undefined) => (node ? totalOf(chosen) - totalOf(node) : SEARCHED_ODDS);
  const roleIn = ({ picks }: Node<Own>, own: Own) => picks.find(({ candidate }) => candidate === own)?.role;
  const picks = chosen.picks.map((pick) => ({
    ...pick,
    margin: lossOf(rivals.find((rival) => !roleIn(rival, pick.candidate))),
    vacancyMargin: lossOf(
      rivals.find(
        (rival) =>
          !roleIn(rival, pick.candidate) &&
          !rival.picks.some(({ sight, role }) => sight === pick.sight && role === pick.role),
      ),
    ),
    roleMargin:
      roleOddsOf(chosen.column, pick, priors) < LEAST_ROLE_ODDS
        ? 0
        : lossOf(rivals.find((rival) => (roleIn(rival, pick.candidate) ?? pick.role) !== pick.role)),
  }));
  let [squares, weights] = [0, 1];
  // A rival that only leaves echoes out has no other wind to offer.
  for (const rival of rivals.filter((node) =>
    node.picks.some((own) => !chosen.picks.some((pick) => isSame(own, pick))),
  )) {
    const weight = Math.exp(-lossOf(rival));
    squares += weight * windsApartMps(rival.column, chosen.column) ** 2;
    weights += weight;
  }
  return { picks, doubtMps: Math.sqrt(squares / weights) };
}

/** One choice for each level. They are in order of height. */
export function chooseEchoes<Own extends Candidate>(levels: Level<Own>[], priors: UpwardPriors): Choice<Own>[] {
  const lattice: Node<Own>[][] = [];
  for (const [at, level] of levels.entries()) {
    const ground = { picks: [], column: freshColumn(priors, level.heightM), score: 0, gains: [], future: 0 };
    lattice.push(
      nodesAt(level, lattice[at - 1] ?? [ground], level.heightM - (levels[at - 1] ?? level).heightM, priors),
    );
  }
  for (let at = lattice.length - 2; at >= 0; at--)
    for (const [place, node] of lattice[at].entries())
      node.future = Math.max(...lattice[at + 1].map(({ gains, future }) => gains[place] + future));
  return lattice.map((nodes) => choiceOf(nodes, priors));
}
