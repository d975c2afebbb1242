import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { channelsOf, prtPatternSeconds } from "../../../config/waveform.ts";
import { CLIP_SHARE_OF_FULL_SCALE } from "../../../dsp/data/dwell.ts";
import { fullScaleVolts } from "../../../dsp/physics/calibration.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import type { Frame, Sampling } from "../receiver.ts";
import { halfPeakPower, powerAt, pulseAmong, risingEdges } from "./edges.ts";
import type { StreamFormat } from "./format.ts";
import { channelRolesOf, type GateLayout, gateLayoutOf } from "./gates.ts";
import { SampleWindow } from "./window.ts";

const SLACK_SAMPLES = 2;
/** A search for the first pulse looks at this many of the longest spacing. */
const SEARCH_SPACINGS = 3;
const APPEND_SAMPLES = 16_384;

export type StreamFrame = Omit<Frame, "hostSeconds">;

/**
 * Cuts a continuous stream into pulses. A pulse is handed on only once the next has come on time, which shows that no
 * samples were dropped between the two.
 */
export class PulseCutter {
  readonly sampling: Sampling;
  readonly #window: SampleWindow;
  readonly #layout: GateLayout;
  readonly #roles: ReturnType<typeof channelRolesOf>;
  readonly #sampleRateHz: number;
  /** In samples, shortest first. */
  readonly #spacings: number[];
  readonly #slack: number;
  readonly #longest: number;
  readonly #fixedThreshold: number | undefined;
  readonly #gates: Float32Array;
  #threshold = 0;
  /** Whether the window starts at the leading edge of a pulse. */
  #isLocked = false;
  #count = 0;

  /** `clips` is false for floats whose full scale is unknown. */
  constructor(config: Config, waveform: WaveformConfig, format: StreamFormat, sampleRateHz: number, clips = true) {
    const { trigger_dbfs: triggerDbfs, jitter_us: jitterUs } = config.receiver.stream;
    this.#layout = gateLayoutOf(waveform, sampleRateHz);
    const { firstGateM, gateSpacingM } = this.#layout;
    this.#roles = channelRolesOf(config);
    this.#sampleRateHz = sampleRateHz;
    this.#spacings = [...new Set(prtPatternSeconds(waveform))].map((prt) => prt * sampleRateHz).sort((a, b) => a - b);
    this.#slack = SLACK_SAMPLES + (jitterUs * sampleRateHz) / 1e6;
    this.#longest = Math.ceil(Math.max(...this.#spacings) + this.#slack) + this.#layout.gateSamples + 1;
    this.#fixedThreshold = triggerDbfs === null ? undefined : fromDb(triggerDbfs);
    this.#window = new SampleWindow(format, this.#roles.all, SEARCH_SPACINGS * this.#longest + APPEND_SAMPLES);
    this.#gates = new Float32Array(2 * this.#roles.echoes.length * waveform.gates);
    this.sampling = {
      channels: channelsOf(config),
      gates: waveform.gates,
      firstGateM,
      gateSpacingM,
      pulseWidthSeconds: waveform.pulse_width_us / 1e6,
      sampleScale: fullScaleVolts(config),
      clipLevel: clips ? CLIP_SHARE_OF_FULL_SCALE : Number.POSITIVE_INFINITY,
      holdsFloats: true,
      jitterSeconds: this.#slack / sampleRateHz,
    };
  }

  /** Time of the stream's end so far. */
  get seconds(): number {
    return (this.#window.start + this.#window.length) / this.#sampleRateHz;
  }

  /** `scans` holds whole scans. */
  *push(scans: Uint8Array): Generator<StreamFrame> {
    for (let at = 0; at < scans.length; ) {
      at += this.#window.append(scans.subarray(at));
      yield* this.#cut(false);
    }
  }

  /** Ends a stretch of the stream. Its last pulse is handed on if all its gates are there. */
  *finish(): Generator<StreamFrame> {
    yield* this.#cut(true);
    this.#window.drop(this.#window.length);
  }

  *#cut(isEnd: boolean): Generator<StreamFrame> {
    const { length } = this.#window;
    const { firstSample, gateSamples } = this.#layout;
    let at = 0;
    while (at < length && (isEnd || length - at >= (this.#isLocked ? 1 : SEARCH_SPACINGS) * this.#longest)) {
      if (!this.#isLocked) {
        at = this.#search(at, Math.min(at + SEARCH_SPACINGS * this.#longest, length));
        continue;
      }
      const next = this.#neighbour(at, 1, 0);
      const isLast = length - at < this.#longest && length - at >= firstSample + gateSamples * this.sampling.gates;
      if (next !== undefined || isLast) yield this.#frameAt(at);
      this.#count++;
      this.#isLocked = next !== undefined;
      at = next ?? at + this.#layout.pulseSamples + 1;
    }
    if (isEnd) [this.#isLocked, this.#count] = [false, this.#count + 1];
    this.#window.drop(Math.min(at, length));
  }

  /** Locks on to the first pulse in a stretch and returns its place, or else returns where to look next. */
  #search(from: number, to: number): number {
    const trigger = this.#window.channel(this.#roles.trigger);
    this.#threshold = this.#fixedThreshold ?? halfPeakPower(trigger, from, to);
    const edges = risingEdges(trigger, from, to, this.#threshold);
    const best = pulseAmong(edges, this.#spacings[0] / 8);
    // Noise has edges all over, and no calm.
    if (!best || best.quiet < this.#spacings[0] / 8) return from + this.#longest;
    let first = best.at;
    for (let earlier: number | undefined = first; earlier !== undefined; earlier = this.#neighbour(first, -1, from)) {
      first = earlier;
    }
    this.#isLocked = true;
    return first;
  }

  /** The edge one spacing later or earlier. */
  #neighbour(edge: number, sense: 1 | -1, least: number): number | undefined {
    const trigger = this.#window.channel(this.#roles.trigger);
    const isOver = (at: number) => at >= 0 && powerAt(trigger, at) > this.#threshold;
    for (const spacing of this.#spacings) {
      const centre = edge + sense * spacing;
      const last = Math.min(centre + this.#slack, this.#window.length - 1);
      for (let at = Math.max(Math.ceil(centre - this.#slack), least); at <= last; at++) {
        if (at !== edge && isOver(at) && !isOver(at - 1)) return at;
      }
    }
    return undefined;
  }

  #frameAt(edge: number): StreamFrame {
    const { firstSample, gateSamples, pulseSamples } = this.#layout;
    const { gates } = this.sampling;
    this.#roles.echoes.forEach((channel, row) => {
      const samples = this.#window.channel(channel);
      for (let gate = 0; gate < gates; gate++) {
        this.#average(samples, edge + firstSample + gate * gateSamples, gateSamples, 2 * (row * gates + gate));
      }
    });
    const burst = { re: 0, im: 0 };
    const sample = this.#window.channel(this.#roles.burst);
    for (let at = edge; at < edge + pulseSamples; at++) {
      burst.re += sample[2 * at] / pulseSamples;
      burst.im += sample[2 * at + 1] / pulseSamples;
    }
    const deviceSeconds = (this.#window.start + edge) / this.#sampleRateHz;
    return { count: this.#count, deviceSeconds, burst, samples: this.#gates };
  }

  #average(samples: Float32Array, from: number, count: number, to: number): void {
    let re = 0;
    let im = 0;
    let peak = 0;
    for (let at = 2 * from; at < 2 * (from + count); at += 2) {
      re += samples[at];
      im += samples[at + 1];
      peak = Math.max(peak, Math.abs(samples[at]), Math.abs(samples[at + 1]));
    }
    // The mean could hide a clipped sample, so such a gate is raised to full scale, in its own direction.
    const scale = peak >= this.sampling.clipLevel ? 1 / Math.max(Math.abs(re), Math.abs(im), 1e-9) : 1 / count;
    this.#gates[to] = re * scale;
    this.#gates[to + 1] = im * scale;
  }
}
