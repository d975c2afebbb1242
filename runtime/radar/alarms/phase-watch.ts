import type { Radial } from "../../../dsp/data/radial.ts";
import { type FaultyRay, messageOf, type PhaseFinding, phaseFindingOf } from "../../../dsp/products/phase-findings.ts";
import type { Alarms } from "./alarms.ts";

/** A sweep that goes on for longer is judged in parts. */
const MOST_PART_SECONDS = 30;
/** The alarm clears once a whole volume has shown no fault, and no sooner than this, so that it does not come and go. */
const LEAST_QUIET_SECONDS = 60;
/** A volume that never ends does not hold it for longer than this. */
const MOST_QUIET_SECONDS = 900;

/** Raises the `phase` alarm when a sweep's radials show a fault. Its message stays while the fault is of that kind. */
export class PhaseWatch {
  readonly #alarms: Alarms;
  #rays: FaultyRay[] = [];
  #part = { sweep: Number.NaN, volume: 0, seconds: 0 };
  #raised: { kind: PhaseFinding["kind"]; volume: number; seconds: number } | undefined;

  constructor(alarms: Alarms) {
    this.#alarms = alarms;
  }

  add({ scan, timeUnixSeconds: seconds, azimuthDeg, phaseFault }: Radial): void {
    if (scan.sweep !== this.#part.sweep || Math.abs(seconds - this.#part.seconds) > MOST_PART_SECONDS) {
      this.#judge(scan.volume, seconds);
      this.#part = { sweep: scan.sweep, volume: scan.volume, seconds };
    }
    if (phaseFault) this.#rays.push({ azimuthDeg, phaseFault });
  }

  /** For a new config, which may be the mend. */
  clear(): void {
    this.#rays = [];
    this.#raised = undefined;
    this.#alarms.clear("phase");
  }

  #judge(volume: number, seconds: number): void {
    const finding = phaseFindingOf(this.#rays.splice(0));
    if (finding) {
      if (finding.kind !== this.#raised?.kind) this.#alarms.raise("phase", messageOf(finding));
      this.#raised = { kind: finding.kind, volume: this.#part.volume, seconds };
    } else if (this.#raised) {
      const neededSeconds = volume > this.#raised.volume + 1 ? LEAST_QUIET_SECONDS : MOST_QUIET_SECONDS;
      if (Math.abs(seconds - this.#raised.seconds) >= neededSeconds) this.clear();
    }
  }
}
