// Counter-based random numbers: each is a hash of a key and an index. Any stretch of a series can be made at any
// time, so dwells join up, and changing one gate leaves the others as they were.

function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/** 32 random bits. They also serve as the key of a further series. */
export const hash = (key: number, index: number): number => scramble((scramble(index | 0) + key) | 0);

/** In [0, 1). */
export const uniform = (key: number, index: number): number => (hash(key, index) >>> 0) / 2 ** 32;

const SIZES = Float32Array.from({ length: 2 ** 16 }, (_, n) => Math.sqrt(-Math.log((n + 0.5) / 2 ** 16)));
const COSINES = Float32Array.from({ length: 2 ** 12 }, (_, n) => Math.cos((2 * Math.PI * (n + 0.5)) / 2 ** 12));

// A complex Gaussian of unit power from 32 random bits (Box and Muller 1958), by tables.
export const gaussianRe = (bits: number): number => SIZES[bits >>> 16] * COSINES[bits & 4095];
export const gaussianIm = (bits: number): number => SIZES[bits >>> 16] * COSINES[(bits + 3072) & 4095];

/** Smooth random relief in about [-1, 1], with features one unit wide and `octaves` scales of finer detail. */
export function relief(key: number, x: number, y: number, octaves: number): number {
  let sum = 0;
  let [u, v] = [x, y];
  for (let octave = 0, weight = 0.7; octave < octaves; octave++, weight *= 0.6) {
    const [column, row] = [Math.floor(u), Math.floor(v)];
    const across = (u - column) ** 2 * (3 - 2 * (u - column));
    const along = (v - row) ** 2 * (3 - 2 * (v - row));
    const [left, right] = [hash(key + octave, column), hash(key + octave, column + 1)];
    const near = hash(left, row) * (1 - across) + hash(right, row) * across;
    const far = hash(left, row + 1) * (1 - across) + hash(right, row + 1) * across;
    sum += (weight * (near * (1 - along) + far * along)) / 2 ** 31;
    // Turning each octave hides the lattice.
    [u, v] = [1.6 * u - 1.2 * v, 1.2 * u + 1.6 * v];
  }
  return sum;
}
