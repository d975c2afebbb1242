import { rowsOf, short, shown } from "../messages/figure-rows.ts";
import type { Figures } from "../messages/figures.ts";
import { TYPICAL_RAIN } from "../radar/check/sensitivity.ts";

const CUTS_ACROSS = 5;

/** One column for each cut. */
export function figuresTable({ cuts: all, volume_s: volumeSeconds, kernels }: Figures, budgetShare: number): string {
  const lines: string[] = [];
  const row = (label: string, unit: string, cells: unknown[]) =>
    lines.push(label.padEnd(24) + unit.padEnd(6) + cells.map((cell) => String(cell).padStart(13)).join(""));
  for (let first = 0; first < all.length; first += CUTS_ACROSS) {
    const cuts = all.slice(first, first + CUTS_ACROSS);
    lines.push("");
    row(
      "Cut",
      "",
      cuts.map(({ type }, index) => `${first + index} ${type}`),
    );
    for (const [label, unit, cellOf] of rowsOf(all)) {
      row(
        label,
        unit,
        cuts.map((cut) => shown(cellOf(cut), unit)),
      );
    }
  }
  const { snrDb, widthMps, rhohv } = TYPICAL_RAIN;
  return [
    ...lines,
    `\nVolume time: ${short(volumeSeconds)} s, apart from steering and slews.`,
    ...(all[0].errors.dbz_db
      ? [`Errors are standard deviations in rain of ${snrDb} dB SNR, ${widthMps} m/s wide, with a RHOHV of ${rhohv}.`]
      : []),
    `The DSP load was measured here, on the ${kernels} kernels. Its budget is ${short(100 * budgetShare)}%.`,
  ].join("\n");
}
