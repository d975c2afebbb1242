export const RAD_PER_DEG = Math.PI / 180;

export const toDb = (ratio: number): number => 10 * Math.log10(ratio);

export const fromDb = (db: number): number => 10 ** (db / 10);

/** exp(LN_PER_DB · dB) is `fromDb`, and quicker. */
export const LN_PER_DB = Math.LN10 / 10;
