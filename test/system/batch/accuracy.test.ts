import { expect, test } from "vitest";
import { STUDIES } from "../../accuracy/studies.ts";
import { isMet } from "../../accuracy/trial.ts";

test.each(Object.values(STUDIES))("$title", { timeout: 180_000 }, async (study) => {
  const { figures } = await study.run(1);
  expect(figures.filter((figure) => !isMet(figure))).toEqual([]);
});
