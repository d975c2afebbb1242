import { expect, test } from "vitest";
import { profilerDaysFrom } from "../../accuracy/studies/profiler-days.ts";
import { sitesFrom } from "../../accuracy/studies/sites.ts";
import { STUDIES } from "../../accuracy/studies.ts";
import { isMet } from "../../accuracy/trial.ts";

// The sites and days of the manual are left unseen, so that nothing is tuned to them.
test.each([...Object.values(STUDIES), sitesFrom(1), profilerDaysFrom(0)])(
  "$title",
  { timeout: 300_000 },
  async (study) => {
    const { figures } = await study.run(1);
    expect(figures.filter((figure) => !isMet(figure))).toEqual([]);
  },
);
