import { VirgaError } from "../../../config/error.ts";
import { isSetByUser, type Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import type { GateGeometry } from "../../../dsp/data/dwell.ts";
import { decimalOf } from "./layout.ts";
import { type Metadata, positive } from "./metadata.ts";
import type { PulseHeader } from "./samples.ts";

const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-5 * Math.abs(b);

/** Chooses each value of the waveform between a recording and the user's settings, which win. */
export class RecordedWaveform {
  readonly #path: string;
  readonly #config: Config;
  readonly #processing: Metadata["processing"];
  readonly #setByUser: Set<string>;
  readonly #warn: (message: string) => void;

  constructor(path: string, settings: Settings, config: Config, metadata: Metadata, warn: (message: string) => void) {
    this.#path = path;
    this.#config = config;
    this.#processing = metadata.processing;
    this.#warn = warn;
    this.#setByUser = new Set(Object.keys(config.waveform).filter((key) => isSetByUser(settings, "waveform", key)));
  }

  pulses(): number {
    return this.#choose("pulses", positive(this.#processing?.pulses) ?? this.#config.waveform.pulses);
  }

  geometry(header: PulseHeader): GateGeometry {
    const source = positive(header.gateSpacingM) ? header : this.#processing;
    const firstGateM = [source?.firstGateM, this.#processing?.firstGateM].find(Number.isFinite);
    return {
      gates: Math.min(this.#choose("gates", header.gates), header.gates),
      firstGateM: this.#choose("first_gate_m", firstGateM && decimalOf(firstGateM)),
      gateSpacingM: this.#choose("gate_spacing_m", positive(source?.gateSpacingM)),
    };
  }

  pulseWidthSeconds(header: PulseHeader): number {
    const recorded = positive(header.pulseWidthUs) ?? positive(this.#processing?.pulseWidthUs);
    return this.#choose("pulse_width_us", recorded ?? this.#config.waveform.pulse_width_us) / 1e6;
  }

  /** The PRT for a pulse whose header has none. */
  usualPrtSeconds(): number {
    return this.#choose("prt_us", positive(this.#processing?.prtUs)) / 1e6;
  }

  /** The spacing after a dwell's `index`th pulse, given what was recorded. */
  prtSeconds(recordedSeconds: number, index: number): number {
    return this.#setByUser.has("prt_us") ? this.#choose("prt_us", recordedSeconds * 1e6, index) / 1e6 : recordedSeconds;
  }

  #choose(key: Exclude<keyof WaveformConfig, "phase_code">, recorded: number | undefined, index = 0): number {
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
