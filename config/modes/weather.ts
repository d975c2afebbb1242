import type { ModeDescription } from "./description.ts";

/** A scanning weather radar. Its keys are the sections `processing` and `products`, of which other modes use parts. */
export const weather: ModeDescription<undefined> = {
  keys: undefined,
  channels: ({ radar }) => (radar.polarization === "dual" ? 2 : 1),
  isPolarimetric: true,
  takesTwoBeams: true,
  takesStagger: true,
  takesSingleCodes: true,
  takesCodeSets: false,
  stares: false,
  needsCalibratedNoise: true,
  gathers: "sweeps",
  swingsBeams: false,
  extraGateBytes: () => 0,
};
