/** In order: parting beams, decoding, compression and noise; clutter; moments or spectra; a radial's products. */
export type Stage = "preparation" | "clutter" | "moments" | "products";

/** Called as each stage ends, for whoever keeps the time. */
export type Lap = (stage: Stage) => void;
