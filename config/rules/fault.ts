import type { Cut, WaveformConfig } from "../schema/scan.ts";

export type KeyPath = readonly (string | number)[];

/** What is wrong with one key. `problem` completes a sentence that starts with the key's name. */
export interface Fault {
  path: KeyPath;
  problem: string;
}

export const fault = (key: string, problem: string): Fault => ({ path: key.split("."), problem });

/** A fault as JSON carries it. */
export const byKey = ({ path, problem }: Fault) => ({ key: path.join("."), problem });

export const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

/** The key that gives a cut one of its waveform's values: the cut's own, or the shared one. */
export function waveformKey(cut: Cut, index: number, name: keyof WaveformConfig): string {
  return cut.waveform?.[name] === undefined ? `waveform.${name}` : `scan.cuts.${index}.waveform.${name}`;
}
