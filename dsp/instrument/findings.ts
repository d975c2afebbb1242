/** How far Q is from its ideal, against I. */
export interface Imbalance {
  gainDb: number;
  skewDeg: number;
}

/** DC and hum are one tone, near 0 Hz. A spur's frequency is folded into the band that the gates sample. */
export interface Tone {
  frequencyHz: number;
  /** In the channel where it is stronger. */
  powerDbm: number;
}

/** What one dwell showed of the instrument's faults. Null is a fault that was not found, or could not be measured. */
export interface InstrumentFindings {
  /** RMS errors of the pulses' phases and sizes. */
  phaseNoiseDeg: number | null;
  jitterDb: number | null;
  /** For each channel. */
  imbalance: (Imbalance | null)[];
  tones: Tone[];
  /** Of the samples: those that other transmitters' pulses hit, and that were made anew. */
  hitShare: number;
  /** Of the measured noise in H, over its calibration. */
  noiseRiseDb: number | null;
  /** The power of a tone that just reaches the ADC's rail, where that is under the stated full scale. */
  clipDbm: number | null;
}
