// A config's figures in words. The console shares this, so it needs nothing of Node.
import type { CutFigures, Figures } from "./figures.ts";

export const short = (value: number): number => Number(value.toPrecision(4));

type Row = [label: string, unit: string, valueOf: (cut: CutFigures) => number | null | undefined];

const ROWS: Row[] = [
  ["Radials", "", (cut) => cut.radials],
  ["Blanked radials", "", (cut) => cut.blanked_radials],
  ["Sweep time", "s", (cut) => cut.duration_s],
  ["Dwell", "ms", (cut) => cut.dwell_ms],
  ["Unambiguous range", "km", (cut) => cut.unambiguous_range_km],
  ["Last gate", "km", (cut) => cut.last_gate_km],
  ["Range resolution", "m", (cut) => cut.range_resolution_m],
  ["Unambiguous velocity", "± m/s", (cut) => cut.nyquist_mps],
  ["Velocity resolution", "m/s", (cut) => cut.velocity_resolution_mps],
  ["Duty cycle", "%", (cut) => cut.duty_cycle],
  ["Link load", "MB/s", (cut) => cut.link_mb_per_s],
  ["Share of the link", "%", (cut) => cut.link_share],
  ["Bytes in a radial", "", (cut) => cut.radial_bytes],
  ["MQTT load", "kB/s", (cut) => cut.mqtt_kb_per_s],
  ["DSP load", "ms", (cut) => cut.dsp_ms],
  ["Share of the dwell", "%", (cut) => cut.dsp_share],
  ["Radar constant", "dB", (cut) => cut.radar_constant_db],
  ["Noise", "dBm", (cut) => cut.noise_dbm],
  ["Error of DBZH", "dB", ({ errors }) => errors.dbz_db],
  ["Error of VRADH", "m/s", ({ errors }) => errors.velocity_mps],
  ["Error of ZDR", "dB", ({ errors }) => errors.zdr_db],
  ["Error of PHIDP", "°", ({ errors }) => errors.phidp_deg],
  ["Error of KDP", "°/km", ({ errors }) => errors.kdp_deg_per_km],
];

function rangeRows(cuts: CutFigures[]): Row[] {
  const rangesKm = [...new Set(cuts.flatMap(({ ranges }) => ranges.slice(0, -1).map(({ range_km }) => range_km)))];
  const rowsFor = (label: string, unit: string, key: "least_dbz" | "beam_height_m"): Row[] => [
    [`${label}, last gate`, unit, ({ ranges }) => ranges.at(-1)?.[key]],
    ...rangesKm
      .sort((a, b) => b - a)
      .map((km): Row => [`${label} at ${km} km`, unit, ({ ranges }) => ranges.find((at) => at.range_km === km)?.[key]]),
  ];
  return [...rowsFor("Least echo", "dBZ", "least_dbz"), ...rowsFor("Beam height", "m", "beam_height_m")];
}

/** Those that are not empty in every cut. */
export const rowsOf = (cuts: CutFigures[]): Row[] =>
  [...ROWS, ...rangeRows(cuts)].filter(([, , cellOf]) => cuts.some(cellOf));

export const shown = (value: number | null | undefined, unit: string): number | "" =>
  typeof value === "number" ? short(unit === "%" ? 100 * value : value) : "";

/** Each figure that differs between two configs, across their cuts. Measured times always differ a little. */
export function consequencesOf(before: Figures | null | undefined, after: Figures | null | undefined): string[] {
  if (!before || !after) return [];
  const ratio =
    Math.max(...after.cuts.map((cut) => cut.dsp_share)) / Math.max(...before.cuts.map((cut) => cut.dsp_share));
  return rowsOf([...before.cuts, ...after.cuts]).flatMap(([label, unit, cellOf]) => {
    const [from, to] = [before, after].map(({ cuts }) =>
      [...new Set(cuts.map((cut) => shown(cellOf(cut), unit) || 0))].join(", "),
    );
    const isJitter = label === "DSP load" || (label === "Share of the dwell" && Math.abs(Math.log(ratio)) < 0.3);
    return from === to || isJitter ? [] : [`${label}: ${from} → ${to} ${unit}`.trimEnd()];
  });
}
