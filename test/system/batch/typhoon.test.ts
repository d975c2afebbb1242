import { expect, test } from "vitest";
import { typhoon } from "../../accuracy/studies/typhoon.ts";
import { isMet } from "../../accuracy/trial.ts";

test("a real typhoon's KDP adds up to its phase, and agrees with the agency's at the same resolution", async () => {
  expect((await typhoon.run()).figures.filter((figure) => !isMet(figure))).toEqual([]);
});
