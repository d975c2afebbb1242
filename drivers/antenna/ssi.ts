import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { type Pointing, turnDeg, wrapDeg } from "../../dsp/physics/angles.ts";
import { type Buses, closeQuietly, closingOnError } from "../platform.ts";
import type { OpenSpi, SpiPort } from "../spi/port.ts";
import { Track } from "./track.ts";

type EncoderConfig = Config["antenna"]["ssi"]["azimuth"];

/** An encoder latches a new position only after its clock has rested for 25 µs. */
const REST_MICROSECONDS = 30;
const READ_PERIOD_SECONDS = 0.004;
/** A read that the scheduler interrupted has no good time. */
const LONGEST_READ_SECONDS = 0.004;
const SILENCE_SECONDS = 0.5;
/** How far past its stated speed an antenna may seem to go before the reading is doubted. */
export const SPEED_MARGIN = 1.25;

/**
 * The angle in one SSI word, or undefined if no encoder sent it. In SPI mode 2 the first falling edge latches the
 * position and samples the idle level, 1. The position follows, top bit first, and then the line rests at 0.
 */
export function decodeSsi(bytes: Buffer, { bits, code, reversed, offset_deg }: EncoderConfig): number | undefined {
  const word = bytes.readUIntBE(0, bytes.length) * 2 ** (32 - 8 * bytes.length);
  if (word >>> 31 === 0 || bytes.every((byte) => byte === 0xff)) return undefined;
  let position = (word << 1) >>> (32 - bits);
  for (let shift = 1; code === "gray" && shift < bits; shift *= 2) position ^= position >>> shift;
  return wrapDeg(offset_deg + ((reversed ? -360 : 360) * position) / 2 ** bits);
}

export const openEncoder = (path: string, { ssi }: Config["antenna"], openSpi: OpenSpi): SpiPort =>
  openSpi({ path, mode: 2, speedMhz: ssi.speed_mhz, pauseMicroseconds: REST_MICROSECONDS });

/** One such reading is left out. Only a run of them is a fault. */
class BadReading extends VirgaError {}

export function readEncoder(port: SpiPort, encoder: EncoderConfig): number {
  const angleDeg = decodeSsi(port.transfer(Buffer.alloc(Math.ceil((encoder.bits + 2) / 8))), encoder);
  if (angleDeg !== undefined) return angleDeg;
  throw new BadReading("device", `No encoder answers on ${port.path}. Check its power and its cable.`);
}

/** Reads the configured encoders into a track. */
export class SsiEncoders {
  readonly track = new Track(SILENCE_SECONDS);
  readonly #config: Config["antenna"];
  readonly #platform: Buses;
  readonly #ports = new Map<"azimuth" | "elevation", SpiPort>();
  readonly #unmeasured: () => Pointing | undefined;
  readonly #openedSeconds: number;
  #readSeconds = Number.NEGATIVE_INFINITY;

  /** `unmeasured` gives the angle of an axis that has no encoder. */
  constructor({ antenna }: Config, platform: Buses, unmeasured: () => Pointing | undefined) {
    this.#config = antenna;
    this.#platform = platform;
    this.#unmeasured = unmeasured;
    this.#openedSeconds = platform.clock.nowSeconds();
    closingOnError(this, () => {
      for (const axis of ["azimuth", "elevation"] as const) {
        const path = antenna.ssi[axis].device;
        if (path !== null) this.#ports.set(axis, openEncoder(path, antenna, platform.openSpi));
      }
    });
  }

  poll(): void {
    const { clock } = this.#platform;
    const startSeconds = clock.nowSeconds();
    const others = this.#unmeasured();
    if (!others || startSeconds - this.#readSeconds < READ_PERIOD_SECONDS) return;
    this.#readSeconds = startSeconds;
    try {
      const azimuthDeg = this.#read("azimuth") ?? others.azimuthDeg;
      const elevationDeg = wrapDeg(this.#read("elevation") ?? others.elevationDeg, -90);
      const endSeconds = clock.nowSeconds();
      if (endSeconds - startSeconds > LONGEST_READ_SECONDS) return;
      if (!this.#isPlausible(endSeconds, { azimuthDeg, elevationDeg })) {
        throw new BadReading(
          "device",
          "The SSI angle jumps faster than antenna.speed_deg_per_s. Check that key, and bits and code.",
        );
      }
      this.track.add((startSeconds + endSeconds) / 2, { azimuthDeg, elevationDeg });
    } catch (error) {
      const silentSeconds = startSeconds - (this.track.latest?.seconds ?? this.#openedSeconds);
      if (!(error instanceof BadReading) || silentSeconds > SILENCE_SECONDS / 2) throw error;
    }
  }

  close(): void {
    for (const port of this.#ports.values()) closeQuietly(port);
  }

  #read(axis: "azimuth" | "elevation"): number | undefined {
    const port = this.#ports.get(axis);
    return port && readEncoder(port, this.#config.ssi[axis]);
  }

  /** SSI has no checksum, so a flipped bit shows only as a jump. */
  #isPlausible(seconds: number, reading: Pointing): boolean {
    const { latest } = this.track;
    if (!latest) return true;
    const reachDeg = SPEED_MARGIN * this.#config.speed_deg_per_s * (seconds - latest.seconds + LONGEST_READ_SECONDS);
    return [...this.#ports.keys()].every(
      (axis) =>
        Math.abs(turnDeg(latest[`${axis}Deg`], reading[`${axis}Deg`])) <=
        reachDeg + 720 / 2 ** this.#config.ssi[axis].bits,
    );
  }
}
