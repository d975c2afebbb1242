import { KINDS, randomDay } from "../days/draw.ts";
import { runDay } from "../days/run.ts";
import { figuresByKind, figuresOf } from "../days/score.ts";
import { atLeast, atMost, each, shown } from "../trial.ts";

/** Seeds under 1000 are for tuning. */
const FIRST_SEED = 1000;

/** Fewer have too few winds to count one wrong in two hundred. */
const LEAST_DAYS = 25;

const NAMES = {
  ground: "still ground",
  fading: "fading clutter",
  sea: "the sea",
  carrier: "a carrier",
  edge: "rain in some beams",
  showers: "passing showers",
  rain: "steady rain",
  jet: "a strong jet",
  calm: "a calm",
  weak: "weak echo",
};

export const profilerDaysFrom = (firstSeed) => ({
  title: "A profiler's days, drawn at random",
  method: `Fifty days are drawn by \`test/accuracy/days/draw.ts\`, from seeds that were not used in tuning. Each has its own wind and air echo,
and by chance ground, trees, fading clutter or the sea, a carrier, birds, thermals, rain or snow, and a jet, a calm or weak echo. The \`profiler\`
preset, with default processing and nothing learnt beforehand, sees one period of ten minutes: 16 turns of five beams, with 30 gates.
The samples are simulated as they are after decoding and coherent integration.

A wind is **wrong** if it is over 3 m/s from the true mean wind at its height, as a vector. A height **has an air echo** if the clear air's true SNR
in the oblique beams, averaged over the period, is −18 dB or more, whatever else is there. A day counts under each of its troubles.`,
  async run(radials) {
    const seeds = Array.from({ length: Math.max(5 * radials, LEAST_DAYS) }, (_, index) => firstSeed + index);
    const scores = await each(seeds, (seed) => runDay(randomDay(seed)));
    const all = figuresOf(scores);
    const countOf = ({ wrong, published }) => `${wrong} of ${published} winds wrong`;
    return {
      figures: [
        atMost("Published winds that are wrong, %", all.wrongPercent, 0.5, countOf(all)),
        atLeast("Heights with an air echo that have a wind, %", all.keptPercent, 80),
        shown("RMS vector error, m/s", all.rmsMps),
        ...(Number.isNaN(all.honestPercent) ? [] : [shown("Winds within twice their error, %", all.honestPercent)]),
        ...figuresByKind(scores, KINDS).map((own) =>
          shown(
            `Heights kept with ${NAMES[own.kind] ?? own.kind}, %`,
            own.keptPercent,
            `Days: ${own.days}; ${countOf(own)}`,
          ),
        ),
      ],
    };
  },
});

export const profilerDays = profilerDaysFrom(FIRST_SEED);
