// The air's velocity changes little from gate to gate, and a bird's or a chance peak has no neighbours.

const MOST_GAP_GATES = 3;
/** A step of this size between gates 100 m apart is as bad as having no peak. */
const STEP_MPS = 1.2;
const GAP_COST = 0.3;
const LEAST_GATES = 2;
const LEAST_PAIRED_GATES = 5;
const [LEAST_FALL_MPS, MOST_FALL_MPS] = [1, 11];
/** Clear air is seldom brighter than the second, and rain that falls this fast is seldom fainter than the first. */
const [LEAST_RAIN_DBZ, MOST_AIR_DBZ] = [-5, 12];
const VERTICAL_FALL_MPS = 2;

export interface Echo {
  gate: number;
  velocityMps: number;
  widthMps: number;
  snr: number;
  dbz: number;
}

/** The best chain through the echoes, by dynamic programming. They are in order of gate. */
function bestTrack(echoes: Echo[], gateSpacingM: number): Echo[] {
  const stepMps = STEP_MPS * Math.sqrt(Math.max(gateSpacingM / 100, 1));
  const links: { score: number; from: number }[] = [];
  let end = 0;
  echoes.forEach(({ gate, velocityMps, snr }, at) => {
    let link = { score: 0, from: -1 };
    for (let from = at - 1; from >= 0 && gate - echoes[from].gate <= MOST_GAP_GATES; from--) {
      const gap = gate - echoes[from].gate;
      const score =
        links[from].score - ((velocityMps - echoes[from].velocityMps) / stepMps) ** 2 / gap - GAP_COST * (gap - 1);
      if (gap > 0 && score > link.score && score > links[from].score - 3) link = { score, from };
    }
    // Power only settles ties.
    links.push({ score: link.score + 1 + 0.01 * Math.log(snr), from: link.from });
    if (links[at].score > links[end].score) end = at;
  });
  const track: Echo[] = [];
  for (let at = end; at >= 0 && echoes.length > 0; at = links[at].from) track.push(echoes[at]);
  return track;
}

const isRainUnder = (rain: Echo, air: Echo): boolean =>
  air.velocityMps - rain.velocityMps > LEAST_FALL_MPS &&
  air.velocityMps - rain.velocityMps < MOST_FALL_MPS &&
  !(rain.dbz < LEAST_RAIN_DBZ) &&
  rain.widthMps > air.widthMps / 2;

/** For each gate, the air's echo and the rain's. Longer chains come first; a second long one under or over it makes a pair. */
export function chooseEchoes(
  all: Echo[],
  gates: number,
  gateSpacingM: number,
  isVertical: boolean,
): { air?: Echo; rain?: Echo }[] {
  const chosen: { first?: Echo; air?: Echo; rain?: Echo }[] = Array.from({ length: gates }, () => ({}));
  for (let left = all; ; ) {
    const track = bestTrack(left, gateSpacingM);
    if (track.length < Math.min(LEAST_GATES, gates)) break;
    for (const echo of track) {
      const here = chosen[echo.gate];
      here.first ??= echo;
      const [lower, upper] = [here.first, echo].sort((a, b) => a.velocityMps - b.velocityMps);
      if (!here.rain && track.length >= LEAST_PAIRED_GATES && isRainUnder(lower, upper))
        Object.assign(here, { rain: lower, air: upper });
    }
    const taken = new Set(track);
    left = left.filter((echo) => !taken.has(echo));
  }
  return chosen.map(({ first, air, rain }) => {
    if (!first || rain) return { air, rain };
    const isRain =
      first.dbz > MOST_AIR_DBZ ||
      (isVertical && first.velocityMps < -VERTICAL_FALL_MPS && !(first.dbz < LEAST_RAIN_DBZ));
    return isRain ? { rain: first } : { air: first };
  });
}
