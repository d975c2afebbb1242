import type { Config } from "../../config/schema/index.ts";
import type { Dwell, Samples } from "../../dsp/data/dwell.ts";
import type { Pointing } from "../../dsp/physics/angles.ts";
import { fromDb } from "../../dsp/physics/units.ts";
import { conjugate } from "./conjugate.ts";
import type { Frame, Sampling } from "./receiver.ts";

/** A spacing this much over the longest PRT is a pause. */
const PAUSE = 1.02;

interface HeldFrame extends Omit<Frame, "samples" | "burst"> {
  serial: number;
  /** Undefined if it was not measured. */
  burstRad: number | undefined;
  commandedRad: number;
  /** Undefined until it is known. */
  pointing: Pointing | undefined;
}

export type DwellBody = Omit<Dwell, "scan" | "startUnixSeconds"> & { startHostSeconds: number };

/** The latest frames of one waveform, from which dwells are taken. A lost frame leaves its place empty. */
export class FrameHistory {
  readonly #receiver: Config["receiver"];
  readonly #sampling: Sampling;
  readonly #longestPrtSeconds: number;
  readonly #frameLength: number;
  readonly #held: (HeldFrame | undefined)[];
  readonly #store: Samples;
  readonly #dwellSamples: Samples;

  constructor(
    { receiver }: Config,
    sampling: Sampling,
    longestPrtSeconds: number,
    dwellFrames: number,
    places: number,
  ) {
    const Store = sampling.holdsFloats ? Float32Array : Int16Array;
    this.#receiver = receiver;
    this.#sampling = sampling;
    this.#longestPrtSeconds = longestPrtSeconds + (sampling.jitterSeconds ?? 0);
    this.#frameLength = 2 * sampling.channels * sampling.gates;
    this.#held = new Array(places).fill(undefined);
    this.#store = new Store(places * this.#frameLength);
    this.#dwellSamples = new Store(dwellFrames * this.#frameLength);
  }

  /** Returns undefined for a pulse that did not fire, whose phase would be noise. */
  add(serial: number, { samples, burst, ...times }: Frame, commandedRad: number): HeldFrame | undefined {
    const measured = this.#receiver.burst ? burst : undefined;
    if (measured && !(measured.re ** 2 + measured.im ** 2 >= fromDb(this.#receiver.least_burst_dbfs))) return undefined;
    const burstRad = measured && Math.atan2(measured.im, measured.re);
    const place = serial % this.#held.length;
    this.#held[place] = { ...times, serial, burstRad, commandedRad, pointing: undefined };
    this.#store.set(samples, place * this.#frameLength);
    return this.#held[place];
  }

  at(serial: number): HeldFrame | undefined {
    const held = this.#held[serial % this.#held.length];
    return held?.serial === serial ? held : undefined;
  }

  /** Undefined unless the frames are all there, one after another, with known angles. Valid until the next call. */
  dwell(firstSerial: number, pulses: number): DwellBody | undefined {
    const { holdsFloats: _floats, jitterSeconds: _jitter, ...sampling } = this.#sampling;
    const [prtSeconds, phaseRad, azimuthDeg, elevationDeg] = Array.from({ length: 4 }, () => new Float64Array(pulses));
    const first = this.at(firstSerial);
    for (let pulse = 0, previous = first; pulse < pulses; pulse++) {
      const held = this.at(firstSerial + pulse);
      if (!held?.pointing || !previous) return undefined;
      if (pulse > 0) {
        prtSeconds[pulse - 1] = held.deviceSeconds - previous.deviceSeconds;
        const isPause = !(prtSeconds[pulse - 1] > 0 && prtSeconds[pulse - 1] <= PAUSE * this.#longestPrtSeconds);
        if (isPause || (held.count - previous.count) >>> 0 !== 1) return undefined;
      }
      // A receiver that mirrors its samples mirrors the burst, but not the command.
      phaseRad[pulse] = held.burstRad ?? (this.#receiver.conjugate ? -held.commandedRad : held.commandedRad);
      azimuthDeg[pulse] = held.pointing.azimuthDeg;
      elevationDeg[pulse] = held.pointing.elevationDeg;
      const from = (held.serial % this.#held.length) * this.#frameLength;
      this.#dwellSamples.set(this.#store.subarray(from, from + this.#frameLength), pulse * this.#frameLength);
      previous = held;
    }
    prtSeconds[pulses - 1] = prtSeconds[pulses - 3];
    const samples = this.#dwellSamples.subarray(0, pulses * this.#frameLength);
    const startHostSeconds = first?.hostSeconds ?? Number.NaN;
    const body = { ...sampling, pulses, samples, prtSeconds, phaseRad, azimuthDeg, elevationDeg, startHostSeconds };
    if (this.#receiver.conjugate) conjugate(body);
    return body;
  }
}
