import { CLIP_SHARE_OF_FULL_SCALE, type Dwell, type GateGeometry, INT16_FULL_SCALE } from "../../../dsp/data/dwell.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { isSamePrt, timingOf } from "../../../dsp/waveforms/timing.ts";
import { clockedPrtsSeconds } from "./continuity.ts";
import { Encoding, type Packet } from "./layout.ts";
import { copyCounts, decodeVolts, type PulseHeader, type SigmetForm } from "./samples.ts";

export interface RunShape extends GateGeometry {
  /** Pulses in a full dwell. */
  pulses: number;
  channels: number;
  pulseWidthSeconds: number;
  pulseCode: Dwell["pulseCode"];
}

/** Consecutive pulses on their way to becoming a dwell. */
export class PulseRun {
  readonly shape: RunShape;
  readonly headers: PulseHeader[] = [];
  /** As recorded, from each pulse to the next. */
  readonly prtSeconds: number[] = [];
  #counts: Int16Array;
  #volts: Float32Array | undefined;
  /** Pulses stay int16, as a receiver gives them, for as long as they share one scale. */
  #holdsCounts = true;

  constructor(shape: RunShape) {
    this.shape = shape;
    this.#counts = new Int16Array(2 * shape.pulses * shape.channels * shape.gates);
  }

  clear(): void {
    this.headers.length = 0;
    this.prtSeconds.length = 0;
  }

  /** Makes room for a pulse with more gates, as the long one of a staggered pair has. */
  widen(gates: number): void {
    const { pulses, channels, gates: stride } = this.shape;
    const widened = <Values extends Int16Array | Float32Array>(old: Values, wide: Values) => {
      for (let row = 0; row < this.headers.length * channels; row++)
        wide.set(old.subarray(2 * row * stride, 2 * (row + 1) * stride), 2 * row * gates);
      return wide;
    };
    this.#counts = widened(this.#counts, new Int16Array(2 * pulses * channels * gates));
    this.#volts &&= widened(this.#volts, new Float32Array(this.#counts.length));
    this.shape.gates = gates;
  }

  /** A pulse may have fewer gates than the shape, as the short one of a staggered pair does. */
  add(packet: Packet, header: PulseHeader, sigmet: SigmetForm): void {
    const { channels, gates: stride } = this.shape;
    const [first = header] = this.headers;
    if (this.headers.length === 0) this.#holdsCounts = true;
    const start = 2 * this.headers.length * channels * stride;
    if (
      this.#holdsCounts &&
      !(header.encoding === Encoding.int16 && header.scale === first.scale && header.offset === 0)
    ) {
      this.#holdsCounts = false;
      this.#volts ??= new Float32Array(this.#counts.length);
      for (let at = 0; at < start; at++) this.#volts[at] = this.#counts[at] * first.scale;
    }
    for (let channel = 0; channel < channels; channel++) {
      const from = start + 2 * channel * stride;
      const to = from + 2 * Math.min(header.gates, stride);
      (this.#holdsCounts ? this.#counts : this.#volts)?.fill(0, to, from + 2 * stride);
      if (this.#holdsCounts || !this.#volts) copyCounts(packet, header, channel, this.#counts.subarray(from, to));
      else decodeVolts(packet, header, channel, sigmet, this.#volts.subarray(from, to));
    }
    this.headers.push(header);
  }

  /** `fullScale` is the ADC's limit in √mW, if that is known apart from the encoding. */
  toDwell(fullScale: number | undefined): Omit<Dwell, "scan"> {
    const { headers, shape } = this;
    const [first] = headers;
    const fewest = (some: PulseHeader[]) => some.reduce((least, header) => Math.min(least, header.gates), shape.gates);
    const shortPulseGates = fewest(headers);
    const spacings = clockedPrtsSeconds(headers, this.prtSeconds.slice(0, headers.length - 1));
    const prtSeconds = Float64Array.from(headers, (_, pulse) => spacings[pulse] ?? spacings[pulse - 2]);
    const timing = shortPulseGates < shape.gates ? timingOf({ prtSeconds }) : undefined;
    const gates = timing?.alternates
      ? fewest(headers.filter((_, pulse) => isSamePrt(prtSeconds[pulse], timing.prtSeconds[1])))
      : shortPulseGates;
    const all = this.#holdsCounts || !this.#volts ? this.#counts : this.#volts;
    const rows = headers.length * shape.channels;
    for (let row = 1; gates < shape.gates && row < rows; row++) {
      all.copyWithin(2 * row * gates, 2 * row * shape.gates, 2 * (row * shape.gates + gates));
    }

    // A writer that rescales each pulse to fill its integers says nothing of the ADC by reaching their limit.
    const sampleScale = this.#holdsCounts ? first.scale : 1;
    const hasFixedRails = headers.every(({ encoding, scale }) => encoding === Encoding.int16 && scale === first.scale);
    const rail = hasFixedRails ? INT16_FULL_SCALE * first.scale - Math.abs(first.offset) : Number.POSITIVE_INFINITY;
    const perPulse = (value: (header: PulseHeader, pulse: number) => number) => new Float64Array(headers.map(value));
    return {
      ...shape,
      gates,
      pulses: headers.length,
      samples: all.subarray(0, 2 * rows * gates),
      sampleScale,
      clipLevel: (CLIP_SHARE_OF_FULL_SCALE * (fullScale ?? rail)) / sampleScale,
      startUnixSeconds: first.unixSeconds + first.nanoseconds / 1e9,
      prtSeconds,
      shortPulseGates,
      sentRad: first.isCohered === 1 ? perPulse(({ burstPhaseDeg }) => burstPhaseDeg * RAD_PER_DEG) : undefined,
      phaseRad: perPulse(({ isCohered, burstPhaseDeg }) => (isCohered === 1 ? 0 : burstPhaseDeg * RAD_PER_DEG)),
      azimuthDeg: perPulse(({ azimuthDeg }) => azimuthDeg),
      elevationDeg: perPulse(({ elevationDeg }) => elevationDeg),
    };
  }
}
