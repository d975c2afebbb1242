/** A power ratio, as `fromDb` gives it but for the last bits. It is quicker, for loops over gates. */
export const quickFromDb = (db: number): number => Math.exp(db * (Math.LN10 / 10));
