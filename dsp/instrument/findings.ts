/** What one dwell showed of the instrument's faults. */
export interface InstrumentFindings {
  /** RMS error of the pulses' phases; null where it could not be measured. */
  phaseNoiseDeg: number | null;
}
