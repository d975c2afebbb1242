// A period's wind profile against its truth.
import { windAt } from "../../../drivers/simulator/scenes/air.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";
import { mean, rms } from "../../support/statistics.ts";

export const WRONG_MPS = 3;
export const LEAST_SNR_DB = -18;

/** The heights of the oblique beams' gates, and the air's mean SNR in each. `truths` has one for each dwell. */
function echoesOf({ scan, waveform }, truths) {
  const { beams } = scan.cuts[0];
  const oblique = truths.filter((_, dwell) => beams[dwell % beams.length].elevation_deg < 90);
  const up = Math.sin(Math.min(...beams.map((beam) => beam.elevation_deg)) * RAD_PER_DEG);
  return Array.from({ length: waveform.gates }, (_, gate) => ({
    heightM: up * (waveform.first_gate_m + gate * waveform.gate_spacing_m),
    snrDb: toDb(mean(oblique.map(({ SNRH }) => fromDb(SNRH[gate]) || 0))),
  }));
}

/** Every wind that was published, and every height of the truth with its row of the profile. */
export function scoreDay({ config, kinds }, profile, truths) {
  const rows = (profile?.height_m ?? []).map((heightM, row) => {
    const [u, v] = windAt(config, heightM);
    const hasWind = profile.u_mps[row] !== null && profile.v_mps[row] !== null;
    const missMps = hasWind ? Math.hypot(profile.u_mps[row] - u, profile.v_mps[row] - v) : Number.NaN;
    return { row, heightM, hasWind, missMps, errorMps: profile.error_mps?.[row] ?? null };
  });
  const heights = echoesOf(config, truths).map((echo) => ({
    ...echo,
    hasEcho: echo.snrDb >= LEAST_SNR_DB,
    found: rows.find(({ heightM }) => Math.abs(heightM - echo.heightM) < 0.45 * config.waveform.gate_spacing_m),
  }));
  return { kinds, heights, winds: rows.filter(({ hasWind }) => hasWind) };
}

/** Of several days, pooled. A wind counts as kept whether or not it is right. */
export function figuresOf(scores) {
  const winds = scores.flatMap((score) => score.winds);
  const echoes = scores.flatMap(({ heights }) => heights.filter(({ hasEcho }) => hasEcho));
  const stated = winds.filter(({ errorMps }) => errorMps !== null);
  const wrong = winds.filter(({ missMps }) => !(missMps <= WRONG_MPS)).length;
  const kept = echoes.filter(({ found }) => found?.hasWind).length;
  return {
    days: scores.length,
    published: winds.length,
    wrong,
    echoes: echoes.length,
    kept,
    wrongPercent: (100 * wrong) / winds.length,
    keptPercent: (100 * kept) / echoes.length,
    honestPercent: (100 * stated.filter(({ missMps, errorMps }) => missMps <= 2 * errorMps).length) / stated.length,
    rmsMps: rms(winds.map(({ missMps }) => missMps)),
  };
}

/** The same of the days that have each kind of trouble. A day counts under all of its kinds. */
export const figuresByKind = (scores, kinds) =>
  kinds
    .map((kind) => ({ kind, ...figuresOf(scores.filter((score) => score.kinds.includes(kind))) }))
    .filter(({ days }) => days > 0);
