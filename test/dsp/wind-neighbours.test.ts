// A profiler's winds against those around them.
import { describe, expect, test } from "vitest";
import { outliersOf, remembered } from "../../dsp/wind/neighbours.ts";
import { withinError } from "../../dsp/wind/pooling.ts";
import { WindFlag } from "../../dsp/wind/verdict.ts";

const profileOf = (period, uAt, isChecked = true) => ({
  period,
  winds: Array.from({ length: 12 }, (_, at) => ({
    heightM: 200 + 100 * at,
    wind: [uAt(at), 3],
    errorMps: 0.5,
    isChecked,
  })),
});
const sheared = (at) => 4 + 0.8 * at;
const HOUR = Array.from({ length: 6 }, (_, period) => profileOf(period, sheared));

describe("a wind stands apart", () => {
  test("if it leaves the heights beside it, even in the first profile", () => {
    expect(
      outliersOf(
        profileOf(0, (at) => sheared(at) + 9 * (at === 5)),
        [],
      ),
    ).toEqual([5]);
  });

  test("if it has no neighbours but the past, and leaves that", () => {
    const alone = (mps) => profileOf(6, (at) => (at === 5 ? mps : Number.NaN));
    expect([outliersOf(alone(17), HOUR), outliersOf(alone(9), HOUR), outliersOf(alone(17), [])]).toEqual([[5], [], []]);
  });

  test("not in a sharp jet, nor behind a front", () => {
    const jet = (at) => 5 + 15 * Math.exp(-(((at - 5) / 2.5) ** 2));
    expect([
      outliersOf(profileOf(0, jet, false), []),
      outliersOf(
        profileOf(6, (at) => -sheared(at)),
        HOUR,
      ),
    ]).toEqual([[], []]);
  });

  test("not from profiles that are hours old, or from those of a clock that was put back", () => {
    const alone = (period) => profileOf(period, (at) => (at === 5 ? 17 : Number.NaN));
    expect([outliersOf(alone(30), HOUR), remembered(HOUR, alone(2)).map(({ period }) => period)]).toEqual([
      [],
      [0, 1, 2],
    ]);
  });
});

describe("an uncertain wind", () => {
  const levelsOf = (noiseMps, us) =>
    us.map((u, at) => ({ heightM: 100 * at, wind: [u, 0, 0], errorMps: 2, noiseMps, flags: 0, looks: [{}] }));

  test("is averaged with its neighbours if its error is noise", () => {
    const { wind, errorMps, flags } = withinError(levelsOf(2, [8, 11, 12, 9, 12]), 1.5)[2];
    expect([wind[0], flags]).toEqual([expect.closeTo(10.4, 0), WindFlag.pooled]);
    // Five values with an error of 2 give 0.89.
    expect(errorMps).toBeCloseTo(1, 0.7);
  });

  test("is withheld if they share its error, or are of another layer", () => {
    const shared = withinError(levelsOf(0.2, [8, 11, 12, 9, 12]), 1.5)[2];
    const apart = withinError(levelsOf(2, [0, 0, 12, 12, 12]), 1.5)[2];
    expect([shared, apart].map(({ wind, flags }) => [wind[0], flags])).toEqual(
      Array(2).fill([Number.NaN, WindFlag.uncertain]),
    );
  });
});
