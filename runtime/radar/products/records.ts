import type { Config } from "../../../config/schema/index.ts";
import { GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import { bearingOf } from "../../../dsp/physics/geography.ts";
import type { AccumulationState, Period } from "../../../dsp/products/accumulation.ts";
import { phaseFindingOf } from "../../../dsp/products/phase-findings.ts";
import { foldCountsOf, hasUnknownFold } from "../../../dsp/wind/tracers.ts";
import type { WindLevel } from "../../../dsp/wind/vad.ts";
import type { Vvp, WindCell } from "../../../dsp/wind/vvp.ts";
import type {
  Accumulation,
  MeltingLayer,
  RainAtPoints,
  SweepSummary,
  WindField,
  WindProfile,
} from "../../messages/products.ts";
import { isoTime, RECORD_VERSION, rounded } from "../../messages/radial-record.ts";

export const orNull = (value: number | undefined, decimals: number): number | null =>
  value !== undefined && Number.isFinite(value) ? rounded(value, decimals) : null;

export const stamp = <Type extends string>(type: Type, unixSeconds: number) => ({
  type,
  version: RECORD_VERSION,
  time: isoTime(unixSeconds),
});

function windColumns<Wind extends WindLevel | WindCell>(winds: Wind[]) {
  const column = (value: (wind: Wind) => number, decimals: number) =>
    winds.map((wind) => orNull(value(wind), decimals));
  const shared = {
    u_mps: column(({ uMps }) => uMps, 2),
    v_mps: column(({ vMps }) => vMps, 2),
    divergence_per_s: column(({ divergencePerSecond }) => divergencePerSecond, 7),
    residual_mps: column(({ residualMps }) => residualMps, 2),
    error_mps: column(({ errorMps }) => errorMps, 2),
  };
  return { column, shared };
}

export function windProfileOf(radials: readonly Radial[], levels: WindLevel[]): WindProfile {
  const { timeUnixSeconds, scan } = radials[radials.length >> 1];
  const { column, shared } = windColumns(levels);
  return {
    ...stamp("wind_profile", timeUnixSeconds),
    method: "vad",
    sweep: scan.sweep,
    elevation_deg: rounded(scan.fixedAngleDeg, 3),
    height_m: levels.map(({ heightM }) => heightM),
    ...shared,
    w_mps: column(({ wMps }) => wMps, 2),
    coverage: column(({ coverage }) => coverage, 2),
    flags: levels.map(({ flags }) => flags),
  };
}

export function windFieldOf(last: Radial, { winds, withheld }: ReturnType<Vvp["cells"]>): WindField {
  const { column, shared } = windColumns(winds);
  return {
    ...stamp("wind_field", last.timeUnixSeconds),
    method: "vvp",
    volume: last.scan.volume,
    azimuth_deg: column(({ azimuthDeg }) => azimuthDeg, 2),
    range_m: column(({ rangeM }) => rangeM, 0),
    height_m: column(({ heightM }) => heightM, 0),
    ...shared,
    withheld: {
      azimuth_deg: withheld.map(({ azimuthDeg }) => rounded(azimuthDeg, 2)),
      range_m: withheld.map(({ rangeM }) => rounded(rangeM, 0)),
      flags: withheld.map(({ flags }) => flags),
    },
  };
}

export const meltingLayerOf = (last: Radial, { bottomM, topM }: NonNullable<Radial["meltingLayer"]>): MeltingLayer => ({
  ...stamp("melting_layer", last.timeUnixSeconds),
  sweep: last.scan.sweep,
  bottom_m: rounded(bottomM, 0),
  top_m: rounded(topM, 0),
});

function foldRuns({ fields: { VRADH, VRADDH }, nyquistMps }: Radial): number[][] {
  const runs: number[][] = [];
  for (let gate = 0, last = 0; VRADH && VRADDH && gate < VRADDH.length; gate++) {
    const folds = Math.round((VRADDH[gate] - VRADH[gate]) / (2 * nyquistMps)) + 0;
    if (Number.isNaN(folds) || folds === last) continue;
    runs.push([gate, folds]);
    last = folds;
  }
  return runs;
}

/** Runs of `[first gate, gates]` whose fold is unknown. */
function unknownRuns(radial: Radial): number[][] {
  const runs: number[][] = [];
  for (let gate = 0; gate < radial.gates; gate++) {
    if (!hasUnknownFold(radial, gate)) continue;
    if (hasUnknownFold(radial, gate - 1)) runs[runs.length - 1][1]++;
    else runs.push([gate, 1]);
  }
  return runs;
}

/** Two beams share their time, so the azimuth is given too. */
const runsByTime = (radials: readonly Radial[], runsOf: (radial: Radial) => number[][]) =>
  radials
    .map((radial) => ({
      time: isoTime(radial.timeUnixSeconds),
      azimuth_deg: rounded(radial.azimuthDeg, 3) % 360,
      runs: runsOf(radial),
    }))
    .filter(({ runs }) => runs.length > 0);

/** `part` counts from 1 in a sweep that is over the limit, and is null for a whole one. */
export function summaryOf(radials: readonly Radial[], part: number | null): SweepSummary {
  const [{ scan, timeUnixSeconds }] = radials;
  const most = (valuesOf: (fields: Radial["fields"]) => Float32Array | undefined, sized = (value: number) => value) => {
    let largest = Number.NEGATIVE_INFINITY;
    for (const { fields, flags } of radials) {
      const values = valuesOf(fields) ?? [];
      for (let gate = 0; gate < values.length; gate++)
        if (sized(values[gate]) > largest && !(flags[gate] & GateFlag.nonWeather)) largest = sized(values[gate]);
    }
    return orNull(largest, 2);
  };
  let [gates, echoes, extinguished] = [0, 0, 0];
  for (const { flags, fields } of radials) {
    gates += flags.length;
    for (const snrDb of fields.SNRH ?? []) if (!Number.isNaN(snrDb)) echoes++;
    for (const flag of flags) if (flag & GateFlag.extinguished) extinguished++;
  }
  const { known, unknown } = foldCountsOf(radials);
  const finding = phaseFindingOf(radials);
  return {
    ...stamp("sweep", timeUnixSeconds),
    end_time: isoTime(radials[radials.length - 1].timeUnixSeconds),
    volume: scan.volume,
    sweep: scan.sweep,
    sweep_mode: scan.mode,
    fixed_angle_deg: rounded(scan.fixedAngleDeg, 3),
    radials: radials.length,
    part,
    echo_share: rounded(echoes / gates, 4),
    extinguished_share: rounded(extinguished / gates, 4),
    max_dbz: most(({ DBZH_AC, DBZH }) => DBZH_AC ?? DBZH),
    max_rate_mm_per_h: most(({ RATE }) => RATE),
    max_pia_db: most(({ PIA }) => PIA),
    max_speed_mps: most(({ VRADDH, VRADH }) => VRADDH ?? VRADH, Math.abs),
    phase_fault: finding
      ? {
          kind: finding.kind,
          radials: finding.radials,
          loss_db: orNull(finding.lossDb, 1),
          azimuths_deg: finding.sectorsDeg,
        }
      : null,
    folds: runsByTime(radials, foldRuns),
    unknown_fold_share: rounded(unknown / Math.max(known + unknown, 1), 4),
    unknown_folds: runsByTime(radials, unknownRuns),
  };
}

function cellsOfPoints({ products, site }: Config, { azimuthStepDeg, rangeStepM }: AccumulationState) {
  const radar = { latitudeDeg: site.latitude_deg ?? 0, longitudeDeg: site.longitude_deg ?? 0 };
  return products.rain.points.map(
    ({ name, latitude_deg: latitudeDeg, longitude_deg: longitudeDeg = 0, azimuth_deg = 0, range_m = 0 }) => {
      const { azimuthDeg, rangeM } =
        latitudeDeg === undefined
          ? { azimuthDeg: azimuth_deg % 360, rangeM: range_m }
          : bearingOf(radar, { latitudeDeg, longitudeDeg });
      return { name, row: Math.floor(azimuthDeg / azimuthStepDeg), bin: Math.floor(rangeM / rangeStepM) };
    },
  );
}

export function rainAtPointsOf(config: Config, state: AccumulationState, nowSeconds: number): RainAtPoints {
  const points = cellsOfPoints(config, state).map(({ name, row, bin }) => {
    const seen = state.rows[row];
    if (!seen || Math.abs(nowSeconds - seen.seconds) > config.products.accumulation.max_gap_s)
      return { name, time: null, rate_mm_per_h: null };
    return { name, time: isoTime(seen.seconds), rate_mm_per_h: orNull(seen.rates[bin], 2) };
  });
  return { ...stamp("rain", nowSeconds), points };
}

/** `complete` is false for a period that was cut short, as by the end of a recording. */
export function accumulationOf(
  config: Config,
  state: AccumulationState,
  period: Period,
  complete: boolean,
): Accumulation {
  const seconds = period.endSeconds - period.startSeconds;
  const bins = Math.max(...period.depthsMm.map(({ length }) => length));
  const shareAt = (row: number, bin: number) => Math.min((period.coveredSeconds[row][bin] ?? 0) / seconds, 1);
  const depthAt = (row: number, bin: number) => (shareAt(row, bin) > 0 ? rounded(period.depthsMm[row][bin], 3) : null);
  const grid = <Value>(valueAt: (row: number, bin: number) => Value) =>
    period.depthsMm.map((_, row) => Array.from({ length: bins }, (_, bin) => valueAt(row, bin)));
  const seen = grid(shareAt)
    .flat()
    .filter((share) => share > 0);
  return {
    ...stamp("accumulation", period.endSeconds),
    start_time: isoTime(period.startSeconds),
    period_min: seconds / 60,
    complete,
    coverage: rounded(seen.reduce((sum, share) => sum + share, 0) / Math.max(seen.length, 1), 4),
    azimuth_step_deg: state.azimuthStepDeg,
    range_step_m: state.rangeStepM,
    depth_mm: grid(depthAt),
    cell_coverage: grid((row, bin) => rounded(shareAt(row, bin), 2)),
    points: cellsOfPoints(config, state).map(({ name, row, bin }) => ({
      name,
      depth_mm: depthAt(row, bin),
      coverage: rounded(shareAt(row, bin), 4),
    })),
  };
}
