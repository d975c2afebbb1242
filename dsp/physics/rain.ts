// Rain's effects on the wave, by band (Fukao and Hamazu 2014, chapter 6). Z and ZDR are linear, KDP is in °/km, rates in
// mm/h and water in g/m³.

/** What relations for X band are given at. KDP goes as the frequency. */
export const X_BAND_MHZ = 9400;

/** One-way loss in dB/km = factor·KDP^power, of Z and of ZDR, from 0 to 30 °C. */
const LOSSES = [
  { ghz: 2.8, z: [0.01704, 0.836], zdr: [0.002925, 1.052] },
  { ghz: 5.48, z: [0.07268, 0.991], zdr: [0.01331, 1.231] },
  { ghz: 9.34, z: [0.2328, 1.019], zdr: [0.03279, 1.148] },
];

/** Each is a factor, the power of Z or KDP, and the power of ZDR. */
const RELATIONS = [
  {
    belowGhz: 4,
    rateZ: [6.7e-3, 0.93, -3.43],
    rateKdp: [90.8, 0.93, -1.69],
    waterZ: [0.7e-3, 0.89, -4.16],
    waterKdp: [6.05, 0.88, -2.52],
  },
  {
    belowGhz: 7.5,
    rateZ: [5.8e-3, 0.91, -2.09],
    rateKdp: [37.9, 0.89, -0.72],
    waterZ: [0.6e-3, 0.85, -2.36],
    waterKdp: [2.32, 0.83, -1.11],
  },
  {
    belowGhz: Number.POSITIVE_INFINITY,
    rateZ: [3.9e-3, 1.07, -5.97],
    rateKdp: [28.6, 0.95, -1.37],
    waterZ: [0.9e-3, 0.95, -6.18],
    waterKdp: [2.13, 0.91, -2.19],
  },
];

/** a and b in Z = a·R^b. For snow, R is the melted rate. */
export const Z_R = {
  "marshall-palmer": [200, 1.6],
  convective: [300, 1.4],
  typhoon: [300, 1.35],
  tropical: [250, 1.2],
  "cool-east": [130, 2],
  "cool-west": [75, 2],
  snow: [399, 2.21],
} as const;

/** Between the bands and a little beyond, the factor follows a power of the frequency. */
export function lossDbPerKm(kind: "z" | "zdr", kdp: number, frequencyMhz: number): number {
  const [low, high] = frequencyMhz < 1000 * LOSSES[1].ghz ? LOSSES : LOSSES.slice(1);
  const along = Math.log(frequencyMhz / 1000 / low.ghz) / Math.log(high.ghz / low.ghz);
  const power = low[kind][1] + Math.min(Math.max(along, 0), 1) * (high[kind][1] - low[kind][1]);
  return low[kind][0] * (high[kind][0] / low[kind][0]) ** along * kdp ** power;
}

export const relationsOf = (frequencyMhz: number) =>
  RELATIONS.find(({ belowGhz }) => frequencyMhz < 1000 * belowGhz) ?? RELATIONS[2];

export const withZdr = ([factor, power, zdrPower]: number[], value: number, zdr: number): number =>
  factor * value ** power * zdr ** zdrPower;

export const rateOfZ = (z: number, [a, b]: readonly number[]): number => (z / a) ** (1 / b);

export const rateOfKdp = (kdp: number, frequencyMhz: number): number => 129 * ((1000 * kdp) / frequencyMhz) ** 0.85;

export const waterOfKdp = (kdp: number, frequencyMhz: number): number => 3.565 * ((1000 * kdp) / frequencyMhz) ** 0.77;

/** Greene and Clark (1972). */
export const waterOfZ = (z: number): number => 3.44e-3 * z ** (4 / 7);

/** Weighted by reflectivity, at sea level (Joss and Waldvogel 1970). */
export const rainFallMps = (z: number): number => 2.65 * z ** 0.114;
