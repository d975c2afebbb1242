import type { Fault } from "../rules/fault.ts";
import type { Config } from "../schema/index.ts";
import type { OwnKeys } from "../schema/own-keys.ts";

/** A value, with the key that sets it. */
export type Keyed<Value> = [key: string, value: Value];

/** What any layer may ask of a receiver without opening it. The rest is its driver, in drivers/receiver/. */
export interface ReceiverDescription<Keys extends OwnKeys | undefined = OwnKeys | undefined> {
  /** Its own section of the config, `receiver.<name>`. */
  keys: Keys;
  /** What a message calls it. */
  noun: string;
  /** It follows the config's scan, in real time. A recording brings its own scan, and can wait for the processor. */
  isLive: boolean;
  /** Running it puts power on the air. */
  drivesTransmitter: boolean;
  /** Halting it stops the pulses. Otherwise only the enable line can. */
  stopsPulses: boolean;
  /** It points a beam of its own wherever the scan asks, so it needs neither positioner nor phase shifter. */
  modelsAntenna: boolean;
  formsTwoBeams: boolean;
  /** Channels of echoes that it can deliver at once. */
  mostChannels: number;
  /** Its bandwidth follows the pulse, so a shorter pulse lets in more noise. */
  matchesFilterToPulse: boolean;
  /** Whether samples come as floats. Otherwise they are int16. */
  holdsFloats(config: Config): boolean;
  /** Where the samples come from, in a word or two. */
  sourceName(config: Config): string;
  /** What only one running radar may use. */
  lockedDevice(config: Config): string | undefined;
  /** Those of its keys that a push may not change, besides paths, devices and lines. */
  lockedKeys?: { limits?: readonly string[]; wiring?: readonly string[] };
  /** Pulses that it adds into each frame, if it can. */
  coherentSums?(config: Config): Keyed<number>;
  /** The GPIO input on which it says that it has samples. */
  dataReadyLine?(config: Config): Keyed<number | null>;
  spiDevices?(config: Config): Keyed<string>[];
  /** What it needs of other keys. */
  faults?(config: Config): Iterable<Fault>;
  /** The keys to look at when no good pulse comes, if not `receiver.least_burst_dbfs`. */
  silenceKeys?: string;
  /** The alarm for data that is damaged on the way from it, with the mend. */
  damageAlarm?: string;
}

export interface LiveReceiver<Keys extends OwnKeys | undefined = undefined> extends ReceiverDescription<Keys> {
  isLive: true;
}

export interface RecordedReceiver<Keys extends OwnKeys | undefined = undefined> extends ReceiverDescription<Keys> {
  isLive: false;
}
