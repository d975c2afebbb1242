// What the notch around SZ-2's strong trip does to the weak one. Under the strong trip's phases, the weak one's spectrum
// moves on by an eighth of the interval at each pulse, for each trip that lies between them.

/** Where clutter was fitted through the notch, the weak trip loses this share of its SQI, for each share that the filter took. */
const SQI_LOSS = 1.7;
/** A first trip's phase step is pushed from 0 by up to this for each such share, out to that reach. Fitted to simulations. */
const PUSH_RAD = 3;
const PUSH_REACH_RAD = 1.75;
/** The most of a share for which those hold: one vector for each period of the code. */
const MOST_SHARE = 1 / 8;
const HARMLESS_SHARE = 0.04;

/** The share of the spectrum that is notched. What is left must be wider than one move, and a mended gate needs half. */
export const notchShareOf = (tripsApart: number, refittedShare: number): number =>
  tripsApart === 1 && refittedShare === 0 ? 0.75 : 0.5;

/** The SQI of a narrow weak trip: the share of what is left that overlaps itself after one move. */
export const bestSqi = (tripsApart: number, refittedShare: number): number =>
  (1 - tripsApart / 8 / (1 - notchShareOf(tripsApart, refittedShare))) *
  (1 - SQI_LOSS * Math.min(refittedShare, MOST_SHARE));

/**
 * The fit takes a part of a weak first trip with the clutter. One trip from the strong one, that is its slow part, so
 * what is left seems faster than it is. Further apart, several velocities come out alike, and those give NaN.
 */
export function unbiasedRad(rad: number, tripsApart: number, refittedShare: number): number {
  if (tripsApart > 1) {
    const isSure = refittedShare < HARMLESS_SHARE || (tripsApart === 2 && Math.abs(rad) < Math.PI / 2);
    return isSure ? rad : Number.NaN;
  }
  if (refittedShare === 0 || Math.abs(rad) > PUSH_REACH_RAD) return rad;
  return rad - PUSH_RAD * Math.min(refittedShare, MOST_SHARE) * Math.sin((Math.PI * rad) / PUSH_REACH_RAD);
}
