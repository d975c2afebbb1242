import { VirgaError } from "../../../config/error.ts";
import type { SpiPort } from "../../spi/port.ts";
import {
  Command,
  decodeIdentity,
  decodeStatus,
  IDENTITY_BYTES,
  type Identity,
  impossibleIn,
  PREAMBLE_BYTES,
  PROTOCOL_MAJOR,
  STATUS_BYTES,
  type Status,
  writeCommand,
} from "./protocol.ts";

const TRIES = 4;
const LONGEST_MESSAGE_BYTES = 65_536;

/** The board's commands, each within spidev's limit, and repeated where the answer shows that they were damaged. */
export class BoardLink {
  /** The most data in one message. */
  readonly pieceBytes: number;
  readonly #port: SpiPort;
  readonly #message: Buffer;
  readonly #onDamage: () => void;

  constructor(port: SpiPort, onDamage: () => void) {
    this.#port = port;
    this.#onDamage = onDamage;
    this.#message = Buffer.alloc(Math.min(port.mostBytes, LONGEST_MESSAGE_BYTES));
    this.pieceBytes = this.#message.length - PREAMBLE_BYTES;
    if (this.pieceBytes < IDENTITY_BYTES) throw this.failure("needs longer messages. Raise spidev.bufsiz to 4096.");
  }

  failure(problem: string): VirgaError {
    return new VirgaError("device", `The receiver board on ${this.#port.path} ${problem}`);
  }

  identify(): Identity {
    const identity = this.#insist(() => decodeIdentity(this.#send(Command.identify, IDENTITY_BYTES)));
    if (identity.major !== PROTOCOL_MAJOR) {
      throw this.failure(
        `speaks protocol ${identity.major}, and this Virga speaks ${PROTOCOL_MAJOR}. Update one of them.`,
      );
    }
    const impossible = impossibleIn(identity);
    if (impossible) throw this.failure(`says that it has ${impossible}. Check its firmware.`);
    return identity;
  }

  /** Also feeds the dead-man timer. */
  status(): Status {
    return this.#insist(() => decodeStatus(this.#send(Command.status, STATUS_BYTES, 1)));
  }

  /** Valid until the next command. */
  read(bytes: number): Buffer {
    return this.#send(Command.read, bytes);
  }

  /** Sends a command until the status shows its effect. */
  order(command: number, argument: number, isDone: (status: Status) => boolean): void {
    this.#insist(() => {
      this.#send(command, 0, argument);
      return isDone(this.status()) || undefined;
    });
  }

  /** Returns the status after it. The table was taken if that has its tag. */
  queue(table: Buffer, tag: number): Status {
    for (let tries = 1; ; tries++) {
      for (let at = 0; at < table.length; at += this.pieceBytes) {
        const bytes = table.copy(this.#message, PREAMBLE_BYTES, at, Math.min(at + this.pieceBytes, table.length));
        this.#send(Command.writeTable, bytes, at);
      }
      this.#send(Command.queueTable, 0, table.length);
      const status = this.status();
      if (status.lastTag === tag || tries === TRIES) return status;
    }
  }

  #insist<T>(attempt: () => T | undefined): T {
    for (let tries = 0; tries < TRIES; tries++) {
      const result = attempt();
      if (result === undefined) continue;
      // Silence throughout is a missing board, not damage.
      for (let failed = 0; failed < tries; failed++) this.#onDamage();
      return result;
    }
    throw this.failure("does not answer. Check its power and its wiring, or lower receiver.spi.speed_mhz.");
  }

  #send(command: number, dataBytes: number, argument = 0): Buffer {
    writeCommand(this.#message, command, dataBytes, argument);
    return this.#port.transfer(this.#message.subarray(0, PREAMBLE_BYTES + dataBytes)).subarray(PREAMBLE_BYTES);
  }
}
