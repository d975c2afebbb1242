import type { CutFigures, Figures } from "../check/figures.ts";
import { TYPICAL_RAIN } from "../check/sensitivity.ts";

const CUTS_ACROSS = 5;
const short = (value: number): number => Number(value.toPrecision(4));

type Row = [label: string, unit: string, valueOf: (cut: CutFigures) => number | null | undefined];

const ROWS: Row[] = [
  ["Radials", "", (cut) => cut.radials],
  ["  of which blanked", "", (cut) => cut.blanked_radials],
  ["Time", "s", (cut) => cut.duration_s],
  ["Dwell", "ms", (cut) => cut.dwell_ms],
  ["Unambiguous range", "km", (cut) => cut.unambiguous_range_km],
  ["Last gate", "km", (cut) => cut.last_gate_km],
  ["Range resolution", "m", (cut) => cut.range_resolution_m],
  ["Unambiguous velocity", "± m/s", (cut) => cut.nyquist_mps],
  ["Velocity resolution", "m/s", (cut) => cut.velocity_resolution_mps],
  ["Duty cycle", "%", (cut) => cut.duty_cycle],
  ["Link load", "MB/s", (cut) => cut.link_mb_per_s],
  ["  of what it carries", "%", (cut) => cut.link_share],
  ["MQTT load", "kB/s", (cut) => cut.mqtt_kb_per_s],
  ["DSP load", "ms", (cut) => cut.dsp_ms],
  ["  of the dwell", "%", (cut) => cut.dsp_share],
  ["Radar constant", "dB", (cut) => cut.radar_constant_db],
  ["Noise", "dBm", (cut) => cut.noise_dbm],
  ["Error of DBZH", "dB", ({ errors }) => errors.dbz_db],
  ["  of VRADH", "m/s", ({ errors }) => errors.velocity_mps],
  ["  of ZDR", "dB", ({ errors }) => errors.zdr_db],
  ["  of PHIDP", "°", ({ errors }) => errors.phidp_deg],
  ["  of KDP", "°/km", ({ errors }) => errors.kdp_deg_per_km],
];

function rangeRows(cuts: CutFigures[]): Row[] {
  const rangesKm = [...new Set(cuts.flatMap(({ ranges }) => ranges.slice(0, -1).map(({ range_km }) => range_km)))];
  const rowsOf = (label: string, unit: string, key: "least_dbz" | "beam_height_m"): Row[] => [
    [`${label}, last gate`, unit, ({ ranges }) => ranges.at(-1)?.[key]],
    ...rangesKm
      .sort((a, b) => b - a)
      .map((km): Row => [`  at ${km} km`, unit, ({ ranges }) => ranges.find((at) => at.range_km === km)?.[key]]),
  ];
  return [...rowsOf("Least echo", "dBZ", "least_dbz"), ...rowsOf("Beam height", "m", "beam_height_m")];
}

/** One column for each cut. A row that is empty in every cut is left out. */
export function figuresTable({ cuts: all, volume_s: volumeSeconds, kernels }: Figures, budgetShare: number): string {
  const lines: string[] = [];
  const row = (label: string, unit: string, cells: unknown[]) =>
    lines.push(label.padEnd(24) + unit.padEnd(6) + cells.map((cell) => String(cell).padStart(13)).join(""));
  const shown = (value: number | null | undefined, unit: string) =>
    typeof value === "number" ? short(unit === "%" ? 100 * value : value) : "";
  for (let first = 0; first < all.length; first += CUTS_ACROSS) {
    const cuts = all.slice(first, first + CUTS_ACROSS);
    lines.push("");
    row(
      "Cut",
      "",
      cuts.map(({ type }, index) => `${first + index} ${type}`),
    );
    for (const [label, unit, cellOf] of [...ROWS, ...rangeRows(all)].filter((each) => all.some(each[2]))) {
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
