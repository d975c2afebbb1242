import { VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { turnDeg } from "../../../dsp/physics/angles.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { isSamePrt } from "../../../dsp/waveforms/timing.ts";
import { conjugate } from "../../receiver/conjugate.ts";
import type { Acquired } from "../../receiver/source.ts";
import { type Step, stepBetween } from "./continuity.ts";
import { Encoding, type Packet } from "./layout.ts";
import { PulseRun, type RunShape } from "./pulse-run.ts";
import type { PulseHeader, SigmetForm } from "./samples.ts";
import { isDeclaredBoundary, SweepCounter } from "./sweeps.ts";
import type { RecordedWaveform } from "./waveform.ts";

/** After this many equal spacings, another one is a change of PRT and not a stagger. */
const STEADY_PAIRS = 8;
const LEAST_BEAM_PULSES = 64;

/** How pulses are to be read, until the metadata next changes. */
export interface Reading {
  config: Config;
  waveform: RecordedWaveform;
  sigmet: SigmetForm;
}

const isoTime = ({ unixSeconds, nanoseconds }: PulseHeader): string =>
  new Date(1000 * unixSeconds + nanoseconds / 1e6).toISOString();

const lost = (message: string, lostPulses: number): Acquired => ({ kind: "notice", notice: { message, lostPulses } });

/**
 * Cuts a stream of pulses into dwells. No dwell spans a gap, a sweep, a jump of the beam or a change of waveform.
 * Missing pulses keep their places, so the dwells after a gap are the ones that the whole recording would have had.
 */
export class DwellAssembler {
  readonly #sweeps = new SweepCounter();
  #reading: Reading;
  #run: PulseRun | undefined;
  #previous: PulseHeader | undefined;
  /** Places of the current dwell that have gone by, filled or not. */
  #placesUsed = 0;
  #placeHasDwell = false;

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  *change(reading: Reading): Generator<Acquired> {
    yield* this.finish();
    this.#reading = reading;
  }

  /** A pulse that is in the recording but belongs to no dwell. */
  *pass(header: PulseHeader): Generator<Acquired> {
    yield* this.finish();
    if (this.#previous && isDeclaredBoundary(this.#previous, header)) this.#sweeps.endSweep();
    this.#previous = header;
  }

  *add(packet: Packet, header: PulseHeader): Generator<Acquired> {
    const { config, waveform, sigmet } = this.#reading;
    const shape = this.#shapeOf(header);
    const previous = this.#previous;
    if (previous) {
      const jitterSeconds = config.receiver.replay.time_jitter_us / 1e6;
      const step = stepBetween(previous, header, () => waveform.usualPrtSeconds(), jitterSeconds);
      yield* this.#closeRunIfBroken(previous, header, shape, step);
      if (this.#run?.headers.length) this.#run.prtSeconds.push(step.prtSeconds);
    }
    if (!this.#run || !this.#fits(shape)) this.#run = new PulseRun(shape);
    if (this.#run.shape.gates < shape.gates) this.#run.widen(shape.gates);
    this.#run.add(packet, header, sigmet);
    this.#placesUsed++;
    this.#previous = header;
  }

  /** Hands on the run in progress, and starts counting places afresh. */
  *finish(): Generator<Acquired> {
    yield* this.#closeRun();
    this.#placesUsed = 0;
    this.#placeHasDwell = false;
  }

  *#closeRunIfBroken(previous: PulseHeader, header: PulseHeader, shape: RunShape, step: Step): Generator<Acquired> {
    const isNewSweep = isDeclaredBoundary(previous, header);
    if (!step.isConsecutive) {
      yield* this.#closeRun();
      // An antenna may pause between sweeps without a pulse being lost.
      if (!isNewSweep || header.pulseNumber - previous.pulseNumber > 1) yield this.#gapNotice(previous, step);
      this.#placesUsed += step.missing ?? 0;
      if (this.#placesUsed >= shape.pulses) this.#placeHasDwell = false;
      this.#placesUsed %= shape.pulses;
    }
    const isSameDwell = step.isConsecutive ? this.#continuesRun(previous, header, step) : step.missing !== undefined;
    if (isNewSweep || !isSameDwell || !this.#fits(shape) || this.#placesUsed >= shape.pulses) yield* this.finish();
    if (isNewSweep) this.#sweeps.endSweep();
  }

  #gapNotice(previous: PulseHeader, { missing, elapsedSeconds }: Step): Acquired {
    const after = `after ${isoTime(previous)}`;
    if (missing) return lost(`${missing} ${missing === 1 ? "pulse is" : "pulses are"} missing ${after}.`, missing);
    return lost(`The pulse counter or the clock jumps ${after}, by ${Number(elapsedSeconds.toFixed(6))} s.`, 0);
  }

  #continuesRun(previous: PulseHeader, header: PulseHeader, step: Step): boolean {
    const jumpDeg = Math.max(
      Math.abs(turnDeg(previous.azimuthDeg, header.azimuthDeg)),
      Math.abs(turnDeg(previous.elevationDeg, header.elevationDeg)),
    );
    const atZenith = Math.abs(header.elevationDeg - 90) < 0.5 && Math.abs(previous.elevationDeg - 90) < 0.5;
    if (jumpDeg > Math.max(2, this.#reading.config.radar.beamwidth_deg / 2) && !atZenith) return false;
    const spacings = this.#run?.prtSeconds ?? [];
    if (spacings.length < STEADY_PAIRS || isSamePrt(step.prtSeconds, spacings[spacings.length - 1])) return true;
    // A block that is too short to be a dwell of its own is part of one.
    const { waveform } = this.#reading;
    if (waveform.hasSeveralPrts() && spacings.length <= waveform.pulses(header) / 2) return true;
    return !spacings.every((seconds) => isSamePrt(seconds, spacings[0]));
  }

  #shapeOf(header: PulseHeader): RunShape {
    const { waveform } = this.#reading;
    const shape: RunShape = {
      ...waveform.geometry(header),
      pulses: waveform.pulses(header),
      channels: waveform.channels(header),
      pulseWidthSeconds: waveform.pulseWidthSeconds(header),
      pulseCode: waveform.pulseCode(header),
    };
    if (shape.pulses * shape.channels * shape.gates > LIMITS.dwellSamples) {
      throw new VirgaError(
        "recording",
        `${shape.pulses} pulses of ${shape.gates} gates are over the limit of ${LIMITS.dwellSamples} samples in a dwell. Use fewer: --set waveform.pulses=…`,
      );
    }
    return shape;
  }

  #fits(shape: RunShape): boolean {
    const keys = ["pulses", "channels", "firstGateM", "gateSpacingM", "pulseWidthSeconds"] as const;
    return keys.every((key) => this.#run?.shape[key] === shape[key]);
  }

  /** A run of at least half a dwell makes a radial, which states how many pulses it has. */
  *#closeRun(): Generator<Acquired> {
    const run = this.#run;
    const count = run?.headers.length;
    if (!run || !count) return run?.clear();
    const [first] = run.headers;
    const leastPulses = this.#reading.waveform.endsWithBeam ? LEAST_BEAM_PULSES : run.shape.pulses / 2;
    if (this.#placeHasDwell || count < Math.max(LIMITS.minPulses, leastPulses)) {
      yield lost(`${count} ${count === 1 ? "pulse" : "pulses"} at ${isoTime(first)} made too short a dwell.`, count);
      return run.clear();
    }
    const { config, waveform, sigmet } = this.#reading;
    const { full_scale_dbm: fullScaleDbm, conjugate: isConjugated } = config.receiver;
    const encodedFullScale = first.encoding === Encoding.sigmet ? sigmet.fullScale : undefined;
    const body = run.toDwell(fullScaleDbm === null ? encodedFullScale : Math.sqrt(fromDb(fullScaleDbm)));
    body.prtSeconds = body.prtSeconds.map((seconds, pulse) => waveform.prtSeconds(seconds, pulse));
    const dwell: Dwell = { ...body, scan: this.#sweeps.place(first, body), lossDb: waveform.lossDb };
    if (dwell.pulseCode)
      dwell.pulseCode = { ...dwell.pulseCode, first: (first.pulseNumber || 0) % dwell.pulseCode.period };
    if (waveform.lacksPhases(run.headers)) dwell.lacksPhases = true;
    if (isConjugated) conjugate(dwell);
    yield { kind: "dwell", dwell };
    this.#placeHasDwell = true;
    run.clear();
  }
}
