import { expect, test } from "vitest";
import { coreErrors } from "../accuracy/studies/kdp.ts";

test("KDP in coarse gates at C band is not lost in the noise of a short fit", () => {
  const errors = coreErrors({ frequencyMhz: 5355, gateSpacingM: 250, peakDbz: 45, widthM: 6000 }, 20, 2);
  expect(errors.rmsPercent).toBeLessThan(30);
  expect(Math.abs(errors.biasPercent)).toBeLessThan(12);
});

test("a narrow core keeps its KDP, and its phase is counted once", () => {
  const errors = coreErrors({ frequencyMhz: 9400, gateSpacingM: 100, peakDbz: 52, widthM: 2000 }, 20, 2);
  expect(Math.abs(errors.biasPercent)).toBeLessThan(10);
  expect(Math.abs(errors.pathPercent)).toBeLessThan(4);
});
