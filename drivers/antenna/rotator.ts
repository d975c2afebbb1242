import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Pointing } from "../../dsp/physics/angles.ts";
import type { Buses } from "../platform.ts";
import type { Antenna, Arc, IsDone, Leg } from "./antenna.ts";
import { type Limits, Rotctld } from "./rotctld.ts";
import { SsiEncoders } from "./ssi.ts";
import { Track } from "./track.ts";

const READ_PERIOD_SECONDS = 0.04;
const LONGEST_GAP_SECONDS = 1;
/** A rotator that gets no nearer for this long has arrived, or else has stalled. */
const SETTLE_SECONDS = 0.15;
const STALL_SECONDS = 5;
const WRONG_WAY_DEG = 5;

type Range = Limits["azimuthDeg"];

/** The stretches of a rotator's azimuth that cover an arc: one if any fits, the nearest to `nowDeg`; else two. */
export function stretchesOf(fromDeg: number, toDeg: number, { leastDeg, mostDeg }: Range, nowDeg: number): number[][] {
  if (toDeg - fromDeg >= 360) return mostDeg - leastDeg < 360 ? [] : [wholeTurn({ leastDeg, mostDeg }, nowDeg)];
  const turns = [-720, -360, 0, 360, 720].map((shiftDeg) => [fromDeg + shiftDeg, toDeg + shiftDeg]);
  const distanceDeg = (ends: number[]) => Math.min(...ends.map((endDeg) => Math.abs(endDeg - nowDeg)));
  const whole = turns.filter(([from, to]) => from >= leastDeg && to <= mostDeg);
  if (whole.length > 0) return whole.sort((a, b) => distanceDeg(a) - distanceDeg(b)).slice(0, 1);
  const parts = turns.map(([from, to]) => [Math.max(from, leastDeg), Math.min(to, mostDeg)]).filter(([a, b]) => a < b);
  return parts.reduce((sum, [from, to]) => sum + to - from, 0) >= toDeg - fromDeg && parts.length > 0 ? parts : [];
}

/** A circle starts and ends on a multiple of 180° where it can, since those are edges of most grids. */
function wholeTurn({ leastDeg, mostDeg }: Range, nowDeg: number): number[] {
  const starts = [-360, -180, 0, 180].filter((startDeg) => startDeg >= leastDeg && startDeg + 360 <= mostDeg);
  const distanceDeg = (startDeg: number) => Math.min(Math.abs(startDeg - nowDeg), Math.abs(startDeg + 360 - nowDeg));
  const [startDeg = leastDeg] = starts.sort((a, b) => distanceDeg(a) - distanceDeg(b));
  return [startDeg, startDeg + 360];
}

/** A rotator behind rotctld. It turns at its own speed and has end stops, so each sweep starts at its nearer end. */
export class Rotator implements Antenna {
  readonly track: Track;
  readonly #daemon: Rotctld;
  readonly #config: Config["antenna"]["rotctld"];
  readonly #platform: Buses;
  readonly #limits: Limits;
  readonly #readings = new Track(LONGEST_GAP_SECONDS);
  readonly #encoders: SsiEncoders | undefined;
  /** In the rotator's own angles. */
  #position: Pointing;
  #askedSeconds = Number.NEGATIVE_INFINITY;
  /** The elevation of an antenna on a rotator that turns in azimuth alone. */
  #tiltDeg = 0;
  #hasMoved = false;
  #failure: unknown;

  static async open(config: Config, platform: Buses): Promise<Rotator> {
    const daemon = new Rotctld(config.antenna.rotctld.host, config.antenna.rotctld.port);
    try {
      return new Rotator(config, platform, daemon, await daemon.limits(), await daemon.position());
    } catch (error) {
      daemon.close(false);
      throw error;
    }
  }

  private constructor(config: Config, platform: Buses, daemon: Rotctld, limits: Limits, position: Pointing) {
    const { rotctld, ssi } = config.antenna;
    this.#daemon = daemon;
    this.#config = rotctld;
    this.#platform = platform;
    // Hamlib offers negative azimuths on many rotators, and then sends −10° as 350°: the long way round.
    const { leastDeg, mostDeg } = limits.azimuthDeg;
    const stopDeg = rotctld.least_azimuth_deg ?? (mostDeg >= 360 ? Math.max(leastDeg, 0) : leastDeg);
    this.#limits = { ...limits, azimuthDeg: { leastDeg: stopDeg, mostDeg } };
    this.#position = position;
    const [cut] = config.scan.cuts;
    if (limits.elevationDeg.mostDeg === 0 && "elevation_deg" in cut) this.#tiltDeg = cut.elevation_deg;
    if (ssi.azimuth.device ?? ssi.elevation.device) {
      this.#encoders = new SsiEncoders(config, platform, () => this.#readings.latest);
    }
    this.track = this.#encoders?.track ?? this.#readings;
  }

  poll(): void {
    if (this.#failure) throw this.#failure;
    this.#encoders?.poll();
    const { clock } = this.#platform;
    const startSeconds = clock.nowSeconds();
    if (startSeconds - this.#askedSeconds < READ_PERIOD_SECONDS) return;
    this.#askedSeconds = Number.POSITIVE_INFINITY;
    this.#await(
      this.#daemon.position().then((position) => {
        this.#position = position;
        this.#askedSeconds = startSeconds;
        const azimuthDeg = position.azimuthDeg + this.#config.azimuth_offset_deg;
        this.#readings.add((startSeconds + clock.nowSeconds()) / 2, {
          azimuthDeg,
          elevationDeg: position.elevationDeg + this.#tiltDeg,
        });
      }),
    );
  }

  async aim(beam: Pointing): Promise<IsDone> {
    return this.#goTo(this.goalOf(beam));
  }

  /** In the rotator's own angles. Like `legs`, it moves nothing, and throws for what is out of reach. */
  goalOf({ azimuthDeg, elevationDeg }: Pointing): Pointing {
    return {
      azimuthDeg: this.#stretches(azimuthDeg, azimuthDeg)[0][0],
      elevationDeg: this.#reachable(elevationDeg, 0),
    };
  }

  legs({ axis, fromDeg, toDeg, heldDeg, stepDeg }: Arc): Leg[] {
    if (axis === "elevationDeg") {
      const [[azimuthDeg]] = this.#stretches(heldDeg, heldDeg);
      // It is enough to pass the centre of the last cell.
      return [
        this.#leg(
          [fromDeg, toDeg].map((endDeg) => ({ azimuthDeg, elevationDeg: this.#reachable(endDeg, 0.49 * stepDeg) })),
        ),
      ];
    }
    return this.#stretches(fromDeg, toDeg).map((endsDeg) =>
      this.#leg(endsDeg.map((azimuthDeg) => ({ azimuthDeg, elevationDeg: this.#reachable(heldDeg, 0) }))),
    );
  }

  close(): void {
    this.#encoders?.close();
    this.#daemon.close(this.#hasMoved);
  }

  #stretches(fromDeg: number, toDeg: number): number[][] {
    const offsetDeg = this.#config.azimuth_offset_deg;
    const range = this.#limits.azimuthDeg;
    const stretches = stretchesOf(fromDeg - offsetDeg, toDeg - offsetDeg, range, this.#position.azimuthDeg);
    if (stretches.length > 0) return stretches;
    throw this.#outOfReach("azimuth", fromDeg === toDeg ? `${fromDeg}°` : `${fromDeg}° to ${toDeg}°`, range);
  }

  #reachable(elevationDeg: number, slackDeg: number): number {
    const range = this.#limits.elevationDeg;
    const nearestDeg = Math.min(Math.max(elevationDeg - this.#tiltDeg, range.leastDeg), range.mostDeg);
    if (Math.abs(nearestDeg + this.#tiltDeg - elevationDeg) <= slackDeg) return nearestDeg;
    throw this.#outOfReach("elevation", `${elevationDeg}°`, range);
  }

  #outOfReach(axis: string, wanted: string, { leastDeg, mostDeg }: Range): VirgaError {
    const reach = `turns from ${leastDeg}° to ${mostDeg}° in ${axis}`;
    return new VirgaError("device", `The rotator ${reach}, but a cut needs ${wanted}. Change scan.cuts.`);
  }

  #leg(ends: Pointing[]): Leg {
    return {
      approach: () => {
        ends.sort((a, b) => this.#distanceDeg(a) - this.#distanceDeg(b));
        return this.#goTo(ends[0]);
      },
      run: () => this.#goTo(ends[1]),
    };
  }

  #distanceDeg({ azimuthDeg, elevationDeg }: Pointing): number {
    return Math.hypot(azimuthDeg - this.#position.azimuthDeg, elevationDeg - this.#position.elevationDeg);
  }

  #goTo(goal: Pointing): IsDone {
    this.#hasMoved = true;
    this.#await(this.#daemon.goTo(goal));
    const { clock } = this.#platform;
    let nearest = { distanceDeg: Number.POSITIVE_INFINITY, seconds: 0 };
    return () => {
      const distanceDeg = this.#distanceDeg(goal);
      if (distanceDeg < nearest.distanceDeg) nearest = { distanceDeg, seconds: clock.nowSeconds() };
      if (distanceDeg <= this.#config.tolerance_deg) return clock.nowSeconds() - nearest.seconds >= SETTLE_SECONDS;
      if (distanceDeg > nearest.distanceDeg + WRONG_WAY_DEG) {
        throw new VirgaError(
          "device",
          "The rotator turns away from its goal. Check antenna.rotctld.least_azimuth_deg.",
        );
      }
      if (clock.nowSeconds() - nearest.seconds < STALL_SECONDS) return false;
      const mend = "Check its motor, or raise antenna.rotctld.tolerance_deg.";
      throw new VirgaError("device", `The rotator has stopped ${distanceDeg.toFixed(1)}° from its goal. ${mend}`);
    };
  }

  /** The next `poll` reports a failure. */
  #await(command: Promise<void>): void {
    command.catch((error) => {
      this.#failure ??= error;
    });
  }
}
