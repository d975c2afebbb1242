import type { Config, ConfigInput } from "../../config/schema/index.ts";
import type { Radial } from "../data/radial.ts";

export interface Measurement {
  value: number;
  /** One standard deviation, of what the data can show. */
  uncertainty: number;
  unit: string;
  /** What the value rests on, in sentences. */
  notes: string[];
  calibration: NonNullable<ConfigInput["calibration"]>;
}

/** Measures one part of the calibration from a recording's radials. */
export interface Meter {
  /** Laid over the config, so that the old calibration cannot leak into the new. */
  readonly overrides: ConfigInput;
  add(radial: Radial, config: Config): void;
  /** Or why the data will not do. */
  result(): Measurement | string;
}

export const fixed = (value: number, decimals = 2): number => Number(value.toFixed(decimals)) + 0;
