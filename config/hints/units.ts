// The units that people put at the end of a key's name, and how a value goes from one to another.

export interface Unit {
  symbol: string;
  dimension: string;
  /** In the dimension's base unit. */
  size: number;
}

/** By the definition of the metre. */
const LIGHT_MPS = 299_792_458;

/** For each dimension: a unit's symbol, its size, and its spellings in a key. */
const DIMENSIONS: Record<string, [symbol: string, size: number, spellings: string][]> = {
  time: [
    ["ns", 1e-9, "ns nsec"],
    ["µs", 1e-6, "us µs μs usec micros microseconds"],
    ["ms", 1e-3, "ms msec millis milliseconds"],
    ["s", 1, "s sec secs seconds"],
    ["min", 60, "min mins minutes"],
    ["h", 3600, "h hr hours"],
  ],
  frequency: [
    ["Hz", 1, "hz"],
    ["kHz", 1e3, "khz k_hz ksps"],
    ["MHz", 1e6, "mhz m_hz msps"],
    ["GHz", 1e9, "ghz g_hz"],
  ],
  length: [
    ["mm", 1e-3, "mm"],
    ["cm", 1e-2, "cm"],
    ["ft", 0.3048, "ft feet"],
    ["m", 1, "m meters metres"],
    ["km", 1e3, "km kilometers kilometres"],
  ],
  speed: [
    ["m/s", 1, "mps m_s m_per_s"],
    ["km/h", 1 / 3.6, "kmh kph km_h km_per_h"],
    ["kt", 1852 / 3600, "kt kts knots"],
  ],
  angle: [
    ["°", 1, "deg degs degrees"],
    ["rad", 180 / Math.PI, "rad radians"],
  ],
  turning: [
    ["°/s", 1, "deg_per_s deg_per_sec deg_s dps"],
    ["rpm", 6, "rpm"],
  ],
  power: [
    ["W", 1, "w watt watts"],
    ["kW", 1e3, "kw k_w"],
  ],
  level: [
    ["dBm", 1e-3, "dbm d_bm"],
    ["dBW", 1, "dbw"],
  ],
  ratio: [["dB", 1, "db dbi d_b"]],
  storage: [
    ["kB", 1e3, "kb"],
    ["MB", 1e6, "mb"],
    ["GB", 1e9, "gb"],
    ["TB", 1e12, "tb"],
  ],
  temperature: [["K", 1, "k kelvin"]],
  share: [["%", 0.01, "percent pct"]],
};

/** The longest first, so that `deg_per_s` is not taken for seconds. */
const SPELLINGS = Object.entries(DIMENSIONS)
  .flatMap(([dimension, units]) =>
    units.flatMap(([symbol, size, spellings]) =>
      spellings.split(" ").map((spelling) => ({ spelling, unit: { symbol, dimension, size } })),
    ),
  )
  .sort((a, b) => b.spelling.length - a.spelling.length);

export const unitNamed = (symbol: string): Unit | undefined =>
  SPELLINGS.find(({ unit }) => unit.symbol === symbol)?.unit;

/** A name in snake case, as its words and the unit that ends it. */
export function splitUnit(name: string): { words: string[]; unit: Unit | undefined } {
  const found = SPELLINGS.find(({ spelling }) => name.endsWith(`_${spelling}`));
  const stem = found ? name.slice(0, -found.spelling.length) : name;
  // The `km` of `db_per_km` is no length.
  if (stem.endsWith("_per_")) return { words: name.split("_"), unit: undefined };
  return { words: stem.split("_").filter(Boolean), unit: found?.unit };
}

/** How a value changes its unit. `isInverse` is for a rate and its period, or a wavelength and its frequency. */
export function conversionOf(from: Unit, to: Unit, isInverse: boolean): ((value: number) => number) | undefined {
  const between = `${from.dimension} ${to.dimension}`;
  if (isInverse) {
    const product = { "frequency time": 1, "time frequency": 1, "length frequency": LIGHT_MPS }[between];
    return product ? (value) => product / (value * from.size) / to.size : undefined;
  }
  if (between === "level power") return (value) => (10 ** (value / 10) * from.size) / to.size;
  if (between === "level level") return (value) => value + 10 * Math.log10(from.size / to.size);
  return from.dimension === to.dimension ? (value) => (value * from.size) / to.size : undefined;
}
