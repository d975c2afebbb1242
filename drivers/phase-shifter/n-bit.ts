import type { Level, WriteLines } from "../gpio/gpio.ts";
import type { SpiPort } from "../spi/port.ts";
import type { PhaseShifter } from "./shifter.ts";

/** The bits of one part's word, in the order that they are sent. */
type SerialWord = (state: number, address: number) => Level[];

const leastFirst = (value: number, bits: number): Level[] =>
  Array.from({ length: bits }, (_, bit) => ((value >> bit) & 1) as Level);

export function genericWord(bits: number, addressBits: number, isLsbFirst: boolean): SerialWord {
  const field = (value: number, width: number) =>
    isLsbFirst ? leastFirst(value, width) : leastFirst(value, width).reverse();
  return (state, address) => [...field(state, bits), ...field(address, addressBits)];
}

/** Eight bits of phase, OPT and four of address. OPT follows the 90° bit. */
export const pe44820Word: SerialWord = (state, address) => [
  ...leastFirst(state, 8),
  ...leastFirst(state >> 6, 1),
  ...leastFirst(address, 4),
];

/** SPI sends whole bytes, top bit first. The padding goes first, and falls out of the part's shift register. */
function packed(bits: Level[]): Buffer {
  const bytes = Buffer.alloc(Math.ceil(bits.length / 8));
  bits.forEach((bit, index) => {
    const place = 8 * bytes.length - bits.length + index;
    bytes[place >> 3] |= bit << (7 - (place & 7));
  });
  return bytes;
}

/** Parts on one serial bus: each with an address, or else in a chain with port 0 nearest to the host. */
export function serialShifter(
  port: SpiPort,
  word: SerialWord,
  isChain: boolean,
  latch: { line: number; writeLines: WriteLines } | undefined,
): PhaseShifter {
  return {
    async write(states) {
      const farthestFirst = Array.from({ length: Math.max(...states.keys()) + 1 }, (_, place) => place).reverse();
      const words = isChain
        ? [farthestFirst.flatMap((place) => word(states.get(place) ?? 0, 0))]
        : [...states].map(([address, state]) => word(state, address));
      for (const bits of words) {
        port.transfer(packed(bits));
        await latch?.writeLines([
          [latch.line, 1],
          [latch.line, 0],
        ]);
      }
    },
    close: () => port.close(),
  };
}

/** Parts with a GPIO line for each bit. */
export const parallelShifter = (lines: readonly number[][], writeLines: WriteLines): PhaseShifter => ({
  write: (states) =>
    writeLines(
      [...states].flatMap(([part, state]) =>
        leastFirst(state, lines[part].length).map((level, bit): [number, Level] => [lines[part][bit], level]),
      ),
    ),
  // The lines belong to the main thread.
  close() {},
});
