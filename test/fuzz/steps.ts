// Random scripts for the state machines.
import fc from "fast-check";

/** One choice of `fc.oneof`, which gives `[kind, value]`. */
export const step = (kind, value = fc.constant(null), weight = 1) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(kind), value),
});

export const rarely = fc.constantFrom(true, false, false, false);
