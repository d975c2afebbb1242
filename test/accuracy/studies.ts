import { sachi, staggered, sz2 } from "./studies/ambiguity.ts";
import { multiplex, spacedAntennas } from "./studies/arrays.ts";
import { auto, classical } from "./studies/clutter.ts";
import { groundInContext, weakEcho } from "./studies/context.ts";
import { compression, noise, pulsePair, widths } from "./studies/estimators.ts";
import { instrument } from "./studies/instrument.ts";
import { kdpCores } from "./studies/kdp.ts";
import { melting, phaseFaults } from "./studies/melting.ts";
import { propagation, wind } from "./studies/products.ts";
import { profiler } from "./studies/profiler.ts";
import { screening } from "./studies/screening.ts";
import { folds, windErrors } from "./studies/winds.ts";

/** Each gives figures from a number of radials: one in the system tests, and many in docs/accuracy.md. */
export const STUDIES = {
  instrument,
  groundInContext,
  screening,
  weakEcho,
  melting,
  phaseFaults,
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
  kdpCores,
  wind,
  folds,
  windErrors,
  profiler,
  spacedAntennas,
  multiplex,
};
