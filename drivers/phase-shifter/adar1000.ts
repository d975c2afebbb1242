// Analog Devices' four-channel beamformer. Registers and the vector modulator's table are from its datasheet.
import { VirgaError } from "../../config/error.ts";
import type { SpiPort } from "../spi/port.ts";
import type { PhaseShifter } from "./shifter.ts";

const Register = {
  interface: 0x00,
  scratchpad: 0x0a,
  rxGain: 0x10,
  rxPhase: 0x14,
  txGain: 0x1c,
  txPhase: 0x20,
  load: 0x28,
  rxEnables: 0x2e,
  txEnables: 0x2f,
  switchControl: 0x31,
  memoryControl: 0x38,
} as const;

const RESET = 0x81;
const FOUR_WIRE = 0x18;
const READ = 0x8000;
const LOAD_RX_AND_TX = 0x03;
const FULL_GAIN = 0xff;
/** Marks a chip that has been set up. A loss of power clears it. */
const MARK = 0xad;

const SET_UP: [register: number, value: number][] = [
  // Beam and bias come from the registers, not from the RAM.
  [Register.memoryControl, 0x60],
  // Nominal bias of the LNA, the receive modulator, the transmit modulator and the driver.
  [0x34, 0x08],
  [0x35, 0x55],
  [0x36, 0x2d],
  [0x37, 0x06],
  [Register.rxEnables, 0x7f],
  [Register.txEnables, 0x7f],
  // Both paths enabled, and switched by the TR pin.
  [Register.switchControl, 0x64],
  ...[0, 1, 2, 3].flatMap((channel): [number, number][] => [
    [Register.rxGain + channel, FULL_GAIN],
    [Register.txGain + channel, FULL_GAIN],
  ]),
  [Register.scratchpad, MARK],
];

// Signed gains of I and Q for the states from 0° to 177.1875°. They are not plain cosines and sines.
const HALF_TURN_I = [
  31, 31, 31, 31, 31, 30, 30, 29, 29, 28, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 16, 15, 14, 12, 11, 10, 8, 7, 5,
  4, 2, 1, -1, -3, -4, -6, -7, -8, -10, -11, -13, -14, -15, -17, -18, -19, -20, -22, -23, -24, -25, -25, -26, -27, -28,
  -28, -29, -30, -30, -30, -31, -31, -31,
];
const HALF_TURN_Q = [
  0, 1, 3, 4, 6, 7, 8, 10, 11, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24, 24, 25, 26, 26, 27, 28, 28, 28, 29, 29, 29,
  29, 29, 29, 29, 29, 29, 28, 28, 28, 27, 26, 26, 25, 24, 24, 23, 22, 21, 20, 19, 17, 16, 15, 14, 13, 11, 10, 8, 7, 6,
  4, 3, 1,
];

/** The I and Q registers of a state. Bit 5 is set for a gain that is not negative. */
export function vectorOf(state: number): number[] {
  const sign = state < 64 ? 1 : -1;
  return [HALF_TURN_I, HALF_TURN_Q].map((gains) => {
    const gain = sign * gains[state % 64];
    return (gain < 0 ? 0 : 0x20) | Math.abs(gain);
  });
}

/** Up to four chips on one chip select. A port is 4 × chip + channel. Transmit and receive get the same phase. */
export class Adar1000 implements PhaseShifter {
  readonly #port: SpiPort;
  readonly #chips: number[];

  constructor(port: SpiPort, ports: readonly number[]) {
    this.#port = port;
    this.#chips = [...new Set(ports.map((place) => place >> 2))].sort();
    this.#send(0, Register.interface, RESET);
    for (const chip of this.#chips) for (const [register, value] of SET_UP) this.#send(chip, register, value);
  }

  async write(states: Map<number, number>): Promise<void> {
    for (const [place, state] of states) {
      for (const base of [Register.rxPhase, Register.txPhase]) {
        for (const [part, value] of vectorOf(state).entries())
          this.#send(place >> 2, base + 2 * (place & 3) + part, value);
      }
    }
    for (const chip of this.#chips) this.#send(chip, Register.load, LOAD_RX_AND_TX);
    this.confirm();
  }

  confirm(): void {
    for (const chip of this.#chips) this.#confirm(chip);
  }

  close(): void {
    this.#port.close();
  }

  #confirm(chip: number): void {
    // Chip 0's interface register is a broadcast, and only one chip may drive the data line.
    this.#send(chip, Register.interface, FOUR_WIRE);
    if (chip === 0) for (const other of this.#chips.slice(1)) this.#send(other, Register.interface, 0);
    const mark = this.#send(chip, READ | Register.scratchpad, 0);
    this.#send(chip, Register.interface, 0);
    if (mark === MARK) return;
    throw new VirgaError(
      "device",
      `ADAR1000 chip ${chip} on ${this.#port.path} does not answer, or has lost its settings. Check its power and its address pins.`,
    );
  }

  #send(chip: number, register: number, value: number): number {
    const address = (chip << 13) | register;
    return this.#port.transfer(Buffer.from([address >> 8, address & 0xff, value]))[2];
  }
}
