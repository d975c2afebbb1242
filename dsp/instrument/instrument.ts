// Undoes the faults of the instrument in the samples, before anything is made of them. Each step changes them only if
// its fault is significant, so ideal samples pass as they are.
import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../data/dwell.ts";
import { toDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";
import { Rail } from "./clipping.ts";
import type { InstrumentFindings } from "./findings.ts";
import { mendHits } from "./hits.ts";
import { Balance } from "./imbalance.ts";
import { Mending } from "./mending.ts";
import { removePulseErrors } from "./pulse-errors.ts";
import { Tones } from "./tones.ts";

/** A fault is what many gates and pulses share. With fewer, it cannot be told from an echo. */
const LEAST_GATES = 16;
const LEAST_PULSES = 8;
/** With more of the samples hit, the other steps were misled or blinded, and are taken again. */
const MISLEADING_HIT_SHARE = 0.01;

/** With more still, the hits raised the level by which they are judged, and hid the weaker ones. */
const MASKING_HIT_SHARE = 0.3;
/** Noise makes the gates' powers differ by more than this share, even under a tone of 80 dB. */
const LEAST_UNEVENNESS = 1e-5;

export interface Mended {
  /** Valid until the next call. */
  dwell: Dwell;
  /** For each gate, the largest |I| or |Q| as received, of the samples that are still there. Undefined if they were not looked at. */
  peaks?: Float32Array;
  findings: Omit<InstrumentFindings, "noiseRiseDb">;
}

const NOTHING: Mended["findings"] = {
  phaseNoiseDeg: null,
  jitterDb: null,
  imbalance: [],
  tones: [],
  hitShare: 0,
  clipDbm: null,
};

/** What is known of one receiver from its recent dwells. */
export class Instrument {
  readonly #rail = new Rail();
  readonly #tones = new Tones();
  readonly #balance = new Balance();

  mend(work: Workspace, dwell: Dwell, { interference, instrument: steps }: Config["processing"]): Mended {
    const isWanted = interference || steps.clipping || steps.tones || steps.imbalance || steps.pulse_errors;
    if (!isWanted || dwell.gates < LEAST_GATES || dwell.pulses < LEAST_PULSES) return { dwell, findings: NOTHING };
    const mending = new Mending(work, dwell);
    if (isTestSignal(mending)) return { dwell, findings: NOTHING };
    // In the reverse of the order in which they arise. Hits come last, since any other fault would hide them or pass for them.
    const rail = steps.clipping ? this.#rail.find(mending) : undefined;
    let tones = steps.tones ? this.#tones.remove(mending) : undefined;
    const imbalance = steps.imbalance ? this.#balance.restore(mending) : [];
    let errors = steps.pulse_errors ? removePulseErrors(mending) : undefined;
    let hitShare = interference ? mendHits(mending, dwell.samples) : 0;
    if (hitShare > MASKING_HIT_SHARE) hitShare = Math.min(hitShare + mendHits(mending, dwell.samples), 1);
    if (hitShare > MISLEADING_HIT_SHARE) {
      if (tones?.length) this.#tones.refit(mending);
      else if (steps.tones) tones = this.#tones.remove(mending);
      // What a second try finds is only what the first has left.
      const more = steps.pulse_errors ? removePulseErrors(mending) : undefined;
      errors ??= more;
    }
    return {
      dwell: mending.dwell,
      peaks: mending.peaks,
      findings: {
        ...NOTHING,
        ...errors,
        imbalance,
        tones: tones ?? [],
        hitShare,
        clipDbm: rail === undefined ? null : 2 * toDb(rail * dwell.sampleScale),
      },
    };
  }
}

/** A signal without noise, the same in every gate, has come through no receiver. */
function isTestSignal({ surveys: [{ power }] }: Mending): boolean {
  return power[0] > 0 && power.every((other) => Math.abs(other - power[0]) < LEAST_UNEVENNESS * power[0]);
}
