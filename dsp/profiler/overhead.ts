// What the last vertical dwells say of an echo. A tilted beam cannot tell a fall from a wind, and one vertical dwell cannot
// tell snow from a downdraught. But only precipitation sinks in dwell after dwell.
import type { GateGeometry } from "../data/dwell.ts";

/** A shower crosses the beams in about this time, and a thermal lasts about as long. */
const REMEMBERED_SECONDS = 120;
const MOST_DWELLS = 8;
/** Echoes within this of each other are taken to be of one kind. */
const ALIKE_DB = 6;
/** An echo whose slowest fall is this is as likely precipitation as air. The slowest snow falls at about 0.6 m/s. */
const EVEN_FALL_MPS = 0.35;
/** Each further step of this size multiplies the odds of precipitation by e. */
const FALL_STEP_MPS = 0.06;
/** A few dwells may all catch a downdraught, so the step is wider by this over their number. */
const ONE_DWELL_STEP_MPS = 0.25;
const MOST_ODDS = 4;

interface Vertical extends GateGeometry {
  timeUnixSeconds: number;
  /** By gate. Their velocities are unfolded. */
  echoes: { levelDb: number; velocityMps: number }[][];
}

export class Overhead {
  #dwells: Vertical[] = [];

  forget(): void {
    this.#dwells = [];
  }

  add(dwell: Vertical): void {
    this.#dwells = [...this.#dwells, dwell].slice(-MOST_DWELLS);
  }

  /** The natural logarithm of the odds that an echo of this reflectivity is precipitation. 0 if there was none like it. */
  oddsOf(levelDb: number, heightM: number, timeUnixSeconds: number): number {
    const upwardMps = this.#dwells
      .filter((dwell) => Math.abs(timeUnixSeconds - dwell.timeUnixSeconds) <= REMEMBERED_SECONDS)
      .flatMap(
        ({ echoes, firstGateM, gateSpacingM }) => echoes[Math.round((heightM - firstGateM) / gateSpacingM)] ?? [],
      )
      .filter((echo) => Math.abs(echo.levelDb - levelDb) <= ALIKE_DB)
      .map(({ velocityMps }) => velocityMps);
    if (upwardMps.length === 0) return 0;
    const odds = (-Math.max(...upwardMps) - EVEN_FALL_MPS) / (FALL_STEP_MPS + ONE_DWELL_STEP_MPS / upwardMps.length);
    return Math.min(Math.max(odds, -MOST_ODDS), MOST_ODDS);
  }
}
