import type { WaveformConfig } from "../../config/schema/scan.ts";
import type { Dwell, GateGeometry, Samples } from "../../dsp/data/dwell.ts";
import type { BeamPath } from "./source.ts";

/** How a receiver really samples a waveform, to the step of its own clock. */
export interface Sampling
  extends GateGeometry,
    Pick<Dwell, "channels" | "sampleScale" | "clipLevel" | "pulseWidthSeconds" | "coherentSums" | "pulseCode"> {
  holdsFloats: boolean;
  /** How late a pulse may be and still follow on. */
  jitterSeconds?: number;
}

/** One dwell's worth of pulses, to be fired straight after the table before it. */
export interface PulseTable {
  /** Place of its first frame among all the frames of a cut. */
  firstSerial: number;
  frames: number;
  /** Time from each pulse to the next, and its commanded phase. */
  prtSeconds: Float64Array;
  phaseRad: Float64Array;
  /** Where the beam is, if the antenna does not measure it. */
  path: BeamPath | undefined;
  lossDb: number;
}

/** The echoes of one pulse, or of several that the receiver has summed. */
export interface Frame {
  /** Grows by one from frame to frame, unless something was lost between them. */
  count: number;
  /** On the receiver's own clock, for spacings. */
  deviceSeconds: number;
  /** The same moment on the host's clock, for angles. */
  hostSeconds: number;
  /** The transmitted pulse as it was sampled, with 1 for full scale. */
  burst: { re: number; im: number } | undefined;
  /** Ordered by channel, gate, then I and Q. Valid only during the call that hands it on. */
  samples: Samples;
}

export interface FrameSink {
  frame(table: PulseTable, index: number, frame: Frame): void;
  /** No more of this table's frames will come. Tables end in order. */
  end(table: PulseTable): void;
}

/** A source of pulses. Any method throws a `VirgaError` if the device has failed. */
export interface Receiver {
  /** Tables that have been fired and have not ended. */
  readonly tables: readonly PulseTable[];
  readonly mostTables: number;
  /** Sets the waveform of the tables that follow, while none is under way. */
  prepare(waveform: WaveformConfig): Sampling;
  fire(table: PulseTable): void;
  /** Hands on what has come in, and waits a few milliseconds if that is nothing. */
  receive(sink: FrameSink): Promise<void>;
  /** Stops the pulses at once, and forgets the tables. */
  halt(): void;
  close(): void;
}
