import { sachi, staggered, sz2 } from "./studies/ambiguity.ts";
import { multiplex, spacedAntennas } from "./studies/arrays.ts";
import { auto, classical } from "./studies/clutter.ts";
import { compression, noise, pulsePair, widths } from "./studies/estimators.ts";
import { propagation, wind } from "./studies/products.ts";
import { profiler } from "./studies/profiler.ts";

/** Each gives figures from a number of radials: one in the system tests, and many in docs/accuracy.md. */
export const STUDIES = {
  pulsePair,
  auto,
  classical,
  noise,
  widths,
  staggered,
  sachi,
  sz2,
  compression,
  propagation,
  wind,
  profiler,
  spacedAntennas,
  multiplex,
};
