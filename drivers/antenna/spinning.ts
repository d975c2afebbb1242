import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { turnDeg, wrapDeg } from "../../dsp/physics/angles.ts";
import type { Platform } from "../platform.ts";
import type { Antenna, Arc, Leg } from "./antenna.ts";
import { SsiEncoders } from "./ssi.ts";
import type { Track } from "./track.ts";

/** An antenna that takes longer than this to turn by a degree has stopped. */
const STALL_SECONDS = 1;
/** Transmission starts this long before the beam enters a sector. */
const LEAD_SECONDS = 0.15;

/** An antenna that a motor of its own turns in azimuth, either way. We only read where it is. */
export class SpinningAntenna implements Antenna {
  readonly track: Track;
  readonly #encoders: SsiEncoders;
  readonly #speedDegPerSecond: number;
  /** Several steps of the encoder too, so that none can jump the stretch in which a sector starts. */
  readonly #leadDeg: number;
  #mark: { seconds: number; azimuthDeg: number } | undefined;
  /** 1 for clockwise, −1 against, and 0 until it has been seen to turn. */
  #sense = 0;

  constructor(config: Config, platform: Platform) {
    const [cut] = config.scan.cuts;
    const mounted = { azimuthDeg: 0, elevationDeg: "elevation_deg" in cut ? cut.elevation_deg : 90 };
    this.#encoders = new SsiEncoders(config, platform, () => mounted);
    this.#speedDegPerSecond = config.antenna.speed_deg_per_s;
    this.#leadDeg = this.#speedDegPerSecond * LEAD_SECONDS + (3 * 360) / 2 ** config.antenna.ssi.azimuth.bits;
    this.track = this.#encoders.track;
  }

  poll(): void {
    this.#encoders.poll();
    const { latest } = this.track;
    if (!latest) return;
    this.#mark ??= latest;
    const turnedDeg = latest.azimuthDeg - this.#mark.azimuthDeg;
    if (Math.abs(turnedDeg) >= 1) [this.#mark, this.#sense] = [latest, Math.sign(turnedDeg)];
    else if (latest.seconds - this.#mark.seconds > Math.max(STALL_SECONDS, 4 / this.#speedDegPerSecond)) {
      throw new VirgaError("device", "The antenna does not turn. Check its motor, and the encoder's coupling.");
    }
  }

  legs({ fromDeg, toDeg }: Arc): Leg[] {
    const azimuthDeg = () => this.track.latest?.azimuthDeg ?? Number.NaN;
    const leadDeg = this.#leadDeg;
    const isCircle = toDeg - fromDeg >= 360;
    const aheadDeg = () => this.#sense * turnDeg(azimuthDeg(), wrapDeg(this.#sense > 0 ? fromDeg : toDeg));
    return [
      {
        approach: () => () => this.#sense !== 0 && (isCircle || (aheadDeg() > leadDeg / 3 && aheadDeg() <= leadDeg)),
        run: () => {
          const startDeg = azimuthDeg();
          // A circle is closed by the radials themselves. This bound serves when some of them are lost.
          const lengthDeg = toDeg - fromDeg + leadDeg + (isCircle ? leadDeg : aheadDeg());
          return () => Math.abs(azimuthDeg() - startDeg) >= lengthDeg;
        },
      },
    ];
  }

  close(): void {
    this.#encoders.close();
  }
}
