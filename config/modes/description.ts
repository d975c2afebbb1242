import type { Fault } from "../rules/fault.ts";
import type { WaveformFault } from "../rules/waveform.ts";
import type { Config } from "../schema/index.ts";
import type { OwnKeys } from "../schema/own-keys.ts";
import type { WaveformConfig } from "../schema/scan.ts";
import type { PulseCode } from "../waveform.ts";

/** What any layer may ask of a mode. Its processing is in dsp/modes/, and its simulator in drivers/simulator/. */
export interface ModeDescription<Keys extends OwnKeys | undefined = OwnKeys | undefined> {
  /** Its own section of the config, which has its name. */
  keys: Keys;
  /** Receiver channels in each beam. */
  channels(config: Config): number;
  /** A second channel is V, and H alone will do. Otherwise `radar.polarization` must be single. */
  isPolarimetric: boolean;
  takesTwoBeams: boolean;
  takesStagger: boolean;
  /** It compresses a pulse that has one code, such as a chirp. */
  takesSingleCodes: boolean;
  /** It adds pulses whose codes form a set, such as a complementary pair. */
  takesCodeSets: boolean;
  /** A dwell is one long look in a fixed direction. Otherwise the beam may sweep. */
  stares: boolean;
  /** Otherwise it finds the noise beside the echo in each gate. */
  needsCalibratedNoise: boolean;
  /** What its products are made of: sweeps, which also map rain, or periods of `profiler.period_min`. */
  gathers: "sweeps" | "periods";
  /** Each period gives a profile of the wind, from beams in several directions. */
  swingsBeams: boolean;
  /** Room for what each gate of a radial carries besides its fields and flags. */
  extraGateBytes(config: Config): number;
  /** Faults among its own keys. These count in every mode. */
  keyFaults?(config: Config): Iterable<Fault>;
  /** What else it needs of the config while it is in force. */
  faults?(config: Config): Iterable<Fault>;
  /** The same of each cut's waveform. */
  waveformFaults?(config: Config, waveform: WaveformConfig, code: PulseCode | undefined): Iterable<WaveformFault>;
}
