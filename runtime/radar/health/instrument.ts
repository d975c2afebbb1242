import type { Radial } from "../../../dsp/data/radial.ts";
import type { Imbalance } from "../../../dsp/instrument/findings.ts";
import { gatesWithin } from "../../../dsp/instrument/mending.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { rounded } from "../../messages/radial-record.ts";
import { type InstrumentHealth, MOST_TONES } from "../../messages/topics.ts";

/** A fault is reported once this many radials have shown it, or half of them. One radial may do so by chance. */
const LEAST_RADIALS = 3;
/** Bounds the memory, where tones wander. */
const MOST_TONES_KEPT = 4 * MOST_TONES;

interface SeenTone {
  frequencyHz: number;
  /** Summed over its radials. */
  powerMw: number;
  radials: number;
}

/** Gathers what radials showed of the instrument's faults. */
export class InstrumentTally {
  #radials = 0;
  #hitShares = 0;
  #noiseRiseDb: number | null = null;
  #clipDbm: number | null = null;
  #imbalance: (Imbalance | null)[] = [];
  readonly #pulseErrors = { radials: 0, phaseSquares: 0, jitterSquares: 0 };
  #tones: SeenTone[] = [];

  add(radial: Radial): void {
    if (!radial.instrument) return;
    const { phaseNoiseDeg, jitterDb, imbalance, tones, hitShare, noiseRiseDb, clipDbm } = radial.instrument;
    this.#radials++;
    this.#hitShares += hitShare;
    if (noiseRiseDb !== null) this.#noiseRiseDb = Math.max(this.#noiseRiseDb ?? noiseRiseDb, noiseRiseDb);
    // The pipeline keeps these two from dwell to dwell, so the latest are the best.
    this.#clipDbm = clipDbm;
    this.#imbalance = imbalance;
    if (phaseNoiseDeg !== null && jitterDb !== null) {
      this.#pulseErrors.radials++;
      this.#pulseErrors.phaseSquares += phaseNoiseDeg ** 2;
      this.#pulseErrors.jitterSquares += jitterDb ** 2;
    }
    const resolutionHz = gatesWithin(1, radial) / radial.gates;
    for (const { frequencyHz, powerDbm } of tones) {
      const seen = this.#tones.find((other) => Math.abs(other.frequencyHz - frequencyHz) < resolutionHz / 2);
      const others = this.#tones.filter((other) => other !== seen).slice(0, MOST_TONES_KEPT - 1);
      const tone = { frequencyHz, powerMw: fromDb(powerDbm) + (seen?.powerMw ?? 0), radials: 1 + (seen?.radials ?? 0) };
      this.#tones = [tone, ...others];
    }
  }

  /** Null if no radial was looked at. */
  report(): InstrumentHealth | null {
    if (this.#radials === 0) return null;
    const isLasting = ({ radials }: { radials: number }) => radials >= Math.min(LEAST_RADIALS, this.#radials / 2);
    const errors = this.#pulseErrors;
    const rmsOf = (squares: number) => (isLasting(errors) ? rounded(Math.sqrt(squares / errors.radials), 3) : null);
    return {
      phase_noise_deg: rmsOf(errors.phaseSquares),
      jitter_db: rmsOf(errors.jitterSquares),
      imbalance: this.#imbalance.map(
        (found) => found && { gain_db: rounded(found.gainDb, 2), skew_deg: rounded(found.skewDeg, 2) },
      ),
      tones: this.#tones
        .filter(isLasting)
        .map(({ frequencyHz, powerMw, radials }) => ({
          frequency_hz: rounded(frequencyHz, 0),
          power_dbm: rounded(toDb(powerMw / radials), 1),
        }))
        .sort((a, b) => b.power_dbm - a.power_dbm)
        .slice(0, MOST_TONES),
      interference_share: rounded(this.#hitShares / this.#radials, 6),
      noise_rise_db: this.#noiseRiseDb === null ? null : rounded(this.#noiseRiseDb, 1),
      clip_dbm: this.#clipDbm === null ? null : rounded(this.#clipDbm, 1),
    };
  }
}
