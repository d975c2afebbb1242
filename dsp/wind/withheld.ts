/** Bits that say why a VAD's height or a VVP's cell has no wind. */
export const Withheld = {
  /** Nothing there traces the wind. */
  noEcho: 1,
  /** The echo covers too little of the ring or the cell. */
  sparse: 2,
  /** The velocities stray too far from any wind. */
  rough: 4,
  /** The wind's error would be too large. */
  uncertain: 8,
  /** Echo was left out because its fold is unknown. */
  unknownFold: 16,
} as const;

/** For a place with too few velocities to fit. */
export const lackOf = (hasVelocities: boolean, hasUnknownFolds: boolean): number =>
  (hasVelocities ? Withheld.sparse : 0) | (hasUnknownFolds ? Withheld.unknownFold : 0) || Withheld.noEcho;

/** A strong wind is of use with an error of up to this share of its speed, however many m/s that is. */
const MOST_ERROR_SHARE = 0.1;

export const isUncertain = (errorMps: number, speedMps: number, mostMps: number): boolean =>
  !(errorMps <= Math.max(mostMps, MOST_ERROR_SHARE * speedMps));
