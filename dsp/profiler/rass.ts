// The speed of sound, from the echo of a sound wave (Fukao and Hamazu 2014, chapter 7).
import { type Dwell, durationSeconds, gateRangeM } from "../data/dwell.ts";
import { nyquistMps } from "../physics/propagation.ts";
import type { Analyser } from "./analysis.ts";
import { foldedMps } from "./echoes.ts";
import { levelDbOf, noiseOdds, RULED_OUT, SURE_ODDS } from "./evidence.ts";
import { type Integrator, LEAST_SAMPLES } from "./integration.ts";
import { chooseEchoes } from "./tracker.ts";

/** The sound is sought this far to each side of its expected speed. */
const SPAN_MPS = 15;
const SAME_SOUND_MPS = 1;
/** Its speed lies anywhere in that span. An inversion of 1 K in 100 m changes it by this step. */
const SOUND = { mean: 0, deviation: SPAN_MPS / 2, step: 0.6 };
const SOUND_ERROR_MPS = 0.3;

/** False if, at this PRT, the sound's echo folds onto the air's. */
export function canHearSound(dwell: Dwell, wavelengthM: number, expectedMps: number): boolean {
  const pulseNyquistMps = nyquistMps(wavelengthM, durationSeconds(dwell) / dwell.pulses);
  return Math.abs(foldedMps(expectedMps, pulseNyquistMps)) >= 3 * SPAN_MPS;
}

/** For each gate, the sound's speed over the ground; NaN where it is not heard. */
export function soundSpeedsMps(
  dwell: Dwell,
  wavelengthM: number,
  expectedMps: number,
  integrator: Integrator,
  analyser: Analyser,
): number[] {
  const prtSeconds = durationSeconds(dwell) / dwell.pulses;
  const offsetsMps = (step: number) => {
    const integrated = integrator.integrate(dwell, step, (-4 * Math.PI * expectedMps * prtSeconds) / wavelengthM);
    if (integrated.length < LEAST_SAMPLES) return [];
    const { echoes } = analyser.analyse(integrated, [], new Float32Array(integrated.gates).fill(Number.NaN));
    const levels = echoes.map((own, gate) => {
      const heightM = gateRangeM(dwell, gate);
      const candidates = own.map((echo) => ({
        velocityMps: echo.velocityMps,
        errorMps: SOUND_ERROR_MPS,
        levelDb: levelDbOf(echo, heightM),
        tracerOdds: noiseOdds(echo),
        precipitationOdds: RULED_OUT,
      }));
      return {
        heightM,
        sights: [{ direction: [0, 0, 1], nyquistMps: nyquistMps(wavelengthM, integrated.stepSeconds), candidates }],
      };
    });
    return chooseEchoes(levels, { air: SOUND, precipitation: SOUND, evenFallMps: SPAN_MPS, fallPerOddsMps: 1 }).map(
      ({ picks: [pick] }) => (pick?.margin >= SURE_ODDS ? pick.candidate.velocityMps : Number.NaN),
    );
  };
  // An echo that has folded lies elsewhere when the sums are shorter.
  const step = Math.floor(nyquistMps(wavelengthM, prtSeconds) / SPAN_MPS);
  const [first, second] = [step, Math.floor(0.75 * step)].map(offsetsMps);
  return first.map((mps, gate) => (Math.abs(mps - second[gate]) <= SAME_SOUND_MPS ? expectedMps + mps : Number.NaN));
}
