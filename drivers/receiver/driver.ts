import type { Settings } from "../../config/loading/resolve.ts";
import type { Fault } from "../../config/rules/fault.ts";
import type { WaveformFault } from "../../config/rules/waveform.ts";
import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import type { Track } from "../antenna/track.ts";
import type { Check } from "../check.ts";
import type { Clock } from "../clock.ts";
import type { Platform } from "../platform.ts";
import type { Receiver } from "./receiver.ts";
import type { Acquired } from "./source.ts";

/** What one cut asks of the link from the receiver. */
export interface LinkLoad {
  mbPerS: number;
  /** Of whatever limits that link. */
  share: number;
}

interface Driver {
  /** For `virga doctor`. They only read, so a running radar is not disturbed. */
  checks(config: Config, settings: Settings): Iterable<Check>;
}

/** The working part of a live receiver. What can be said of it without running it is in config/receivers/. */
export interface LiveDriver extends Driver {
  /** `track` gives the angles of a real antenna, once that is open. */
  open(config: Config, platform: Platform, track: () => Track | undefined): Receiver | Promise<Receiver>;
  /** What it cannot make of one cut's waveform. */
  waveformFaults?(config: Config, waveform: WaveformConfig): Iterable<WaveformFault>;
  /** Throws what opening it would throw of a config that has no other fault. It touches no device. */
  rehearse?(config: Config): void;
  /** One for each cut. It may time this machine. */
  linkLoads?(config: Config): LinkLoad[];
  /** What this machine cannot keep up with, given the largest of those shares. */
  loadFaults?(config: Config, linkShare: number): Iterable<Fault>;
}

/** The same of one that is not live. It gives whole dwells, under configs of its own. */
export interface RecordedDriver extends Driver {
  play(config: Config, settings: Settings, clock: Clock): AsyncIterable<Acquired>;
}
