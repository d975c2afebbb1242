import { VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import { isSetByUser, type Settings } from "../../../config/loading/resolve.ts";
import { modeOf } from "../../../config/modes/index.ts";
import { pulseCodeFaults } from "../../../config/rules/waveform.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import {
  beamsOf,
  channelsOf,
  type PulseCode,
  pulseCodeOf,
  sampledGatesOf,
  waveformOf,
} from "../../../config/waveform.ts";
import type { GateGeometry } from "../../../dsp/data/dwell.ts";
import { decimalOf } from "./layout.ts";
import { isOurs, type Metadata, markedWaveformOf, positive } from "./metadata.ts";
import type { PulseHeader } from "./samples.ts";

type NumericKey = "prt_us" | "pulses" | "pulse_width_us" | "gates" | "first_gate_m" | "gate_spacing_m";

/** Of `xmit_phase_mode`: random and SZ(8/64). Of `prf_mode`: the staggers, multi-PRT and blocks. */
const CODED_PHASE_MODES = [2, 3];
const SEVERAL_PRT_MODES = [2, 3, 4, 5, 6];

const LEAST_SPECTRA = 8;

const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-5 * Math.abs(b);

/** Chooses each value of the waveform between a recording and the user's settings, which win. */
export class RecordedWaveform {
  readonly #path: string;
  readonly #config: Config;
  readonly #processing: Metadata["processing"];
  readonly #coded: WaveformConfig[];
  readonly #setByUser: Set<string>;
  readonly #warn: (message: string) => void;

  constructor(path: string, settings: Settings, config: Config, metadata: Metadata, warn: (message: string) => void) {
    this.#path = path;
    this.#config = config;
    this.#processing = metadata.processing;
    this.#warn = warn;
    const waveforms = [config.waveform, ...config.scan.cuts.map((cut) => waveformOf(config, cut))];
    // With no width of the user's, the code is that of the recording's own pulse.
    const ownUs = isSetByUser(settings, "waveform", "pulse_width_us")
      ? undefined
      : positive(this.#processing?.pulseWidthUs);
    const shared = ownUs ? [{ ...config.waveform, pulse_width_us: ownUs }] : [];
    const marked = markedWaveformOf(this.#processing);
    const own = { ...config.waveform, ...marked, pulse_width_us: positive(this.#processing?.pulseWidthUs) ?? 0 };
    this.#coded = (marked ? [own] : [...waveforms, ...shared]).filter(({ pulse_code }) => pulse_code !== "none");
    this.#setByUser = new Set(Object.keys(config.waveform).filter((key) => isSetByUser(settings, "waveform", key)));
  }

  /** Whether a dwell lasts for as long as the beam stays: a recording's own count may be that of one spectrum. */
  get endsWithBeam(): boolean {
    const { profiler } = this.#config;
    const spectrumPulses = (profiler.coherent_integration ?? 1) * profiler.fft_points;
    const isSettled = !modeOf(this.#config).stares || this.#setByUser.has("pulses") || isOurs(this.#processing);
    return !isSettled && (positive(this.#processing?.pulses) ?? 0) < LEAST_SPECTRA * spectrumPulses;
  }

  get lossDb(): number | undefined {
    return isOurs(this.#processing) ? this.#processing?.virgaLossDb : undefined;
  }

  channels({ channels }: PulseHeader): number {
    const wanted = channelsOf(this.#config);
    if (channels >= wanted) return wanted;
    if (modeOf(this.#config).isPolarimetric && beamsOf(this.#config) === 1) return channels;
    throw new VirgaError("recording", `${this.#path} has ${channels} of the ${wanted} channels that the config needs.`);
  }

  pulses({ gates, channels }: PulseHeader): number {
    if (this.endsWithBeam) return Math.min(LIMITS.pulses, Math.floor(LIMITS.dwellSamples / gates / channels));
    return this.#choose("pulses", positive(this.#processing?.pulses) ?? this.#config.waveform.pulses);
  }

  geometry(header: PulseHeader): GateGeometry {
    const source = positive(header.gateSpacingM) ? header : this.#processing;
    const firstGateM = [source?.firstGateM, this.#processing?.firstGateM].find(Number.isFinite);
    return {
      gates: this.pulseCode(header) ? header.gates : Math.min(this.#choose("gates", header.gates), header.gates),
      firstGateM: this.#choose("first_gate_m", firstGateM && decimalOf(firstGateM)),
      gateSpacingM: this.#choose("gate_spacing_m", positive(source?.gateSpacingM)),
    };
  }

  /** A recording is taken as compressed, unless Virga wrote it or the settings give a pulse of its width a code. */
  pulseCode(header: PulseHeader): PulseCode | undefined {
    if (this.#coded.length === 0) return undefined;
    const widthUs = 1e6 * this.pulseWidthSeconds(header);
    const waveform = this.#coded.find(({ pulse_width_us }) => Math.abs(pulse_width_us / widthUs - 1) < 0.01);
    if (!waveform) return undefined;
    const spacingM =
      positive(header.gateSpacingM) ?? positive(this.#processing?.gateSpacingM) ?? waveform.gate_spacing_m;
    const recorded = { ...waveform, gate_spacing_m: spacingM };
    const [[, problem] = []] = pulseCodeFaults(recorded);
    if (problem) throw new VirgaError("recording", `For ${this.#path}, waveform.pulse_width_us ${problem}.`);
    if (header.gates > sampledGatesOf(recorded) - recorded.gates) return pulseCodeOf(recorded);
    throw new VirgaError("recording", `${this.#path} has too few gates for its pulse code. Check waveform.fill_pulse.`);
  }

  pulseWidthSeconds(header: PulseHeader): number {
    const recorded = positive(header.pulseWidthUs) ?? positive(this.#processing?.pulseWidthUs);
    return this.#choose("pulse_width_us", recorded ?? this.#config.waveform.pulse_width_us) / 1e6;
  }

  /** Whether the PRT is declared to change within a dwell. */
  hasSeveralPrts(): boolean {
    const isListed = this.#setByUser.has("prt_us") && [this.#config.waveform.prt_us].flat().length > 2;
    return isListed || SEVERAL_PRT_MODES.includes(this.#processing?.prfMode ?? 0);
  }

  /**
   * Whether a phase code is declared that the bursts do not show, and the pulses are not marked as cohered. The code
   * cannot be rebuilt: nothing says at which pulse it starts, and a start that is one pulse off decodes another trip.
   */
  lacksPhases(headers: PulseHeader[]): boolean {
    const [first] = headers;
    const isDeclared = CODED_PHASE_MODES.includes(this.#processing?.phaseMode ?? 0);
    const isSet = this.#setByUser.has("phase_code") && this.#config.waveform.phase_code !== "none";
    if (!(isDeclared || isSet) || headers.some(({ burstPhaseDeg }) => burstPhaseDeg !== first.burstPhaseDeg))
      return false;
    if (isDeclared) {
      this.#warn(`${this.#path} declares a phase code but holds no burst phases, so its trips cannot be separated.`);
    }
    return first.isCohered !== 1;
  }

  /** The PRT for a pulse whose header has none. */
  usualPrtSeconds(): number {
    return this.#choose("prt_us", positive(this.#processing?.prtUs)) / 1e6;
  }

  /** The spacing after a dwell's `index`th pulse, given what was recorded. */
  prtSeconds(recordedSeconds: number, index: number): number {
    return this.#setByUser.has("prt_us") ? this.#choose("prt_us", recordedSeconds * 1e6, index) / 1e6 : recordedSeconds;
  }

  #choose(key: NumericKey, recorded: number | undefined, index = 0): number {
    if (!this.#setByUser.has(key)) {
      if (recorded !== undefined) return recorded;
      throw new VirgaError("recording", `${this.#path} does not state its ${key}. Give it: --set waveform.${key}=…`);
    }
    // A radar's own config lists the waveforms of all its cuts, and agrees with a recording of any of them.
    const listed = [this.#config.waveform[key], ...this.#config.scan.cuts.map((cut) => cut.waveform?.[key] ?? [])];
    if (recorded !== undefined && listed.flat().some((value) => isClose(recorded, value))) return recorded;
    if (recorded !== undefined && key !== "pulses") {
      this.#warn(`waveform.${key} in the settings replaces the recording's own value.`);
    }
    const pattern = [this.#config.waveform[key]].flat();
    return pattern[index % pattern.length];
  }
}
