/** What a gate's echo is. `weather` may be too weak to have ZDR, PHIDP and RHOHV, and `unknown` has no reflectivity. */
export const Screen = { unknown: 0, weather: 1, other: 2 } as const;
