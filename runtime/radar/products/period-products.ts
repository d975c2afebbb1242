import { modeOf } from "../../../config/modes/index.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { type Pointing, SAME_BEAM_DEG, separationDeg } from "../../../dsp/physics/angles.ts";
import { beamProfile, withheldAt } from "../../../dsp/wind/beam-swinging.ts";
import { Beam } from "../../../dsp/wind/beams.ts";
import { outliersOf, type Profile, remembered } from "../../../dsp/wind/neighbours.ts";
import { WindFlag } from "../../../dsp/wind/verdict.ts";
import type { BeamProfile, Product } from "../../messages/products.ts";
import { rounded } from "../../messages/radial-record.ts";
import { directionsOf } from "../../plan/plan.ts";
import { apparentWindOf, beamProfileOf, spectraOf } from "./profile-records.ts";
import type { ProductOutput } from "./protocol.ts";

/** A period with more than this is ended early, and says so. */
const MOST_RADIALS = 10_000;
const MOST_BEAMS = 64;
/** Each profile is made from all its dwells anew, so after fifty turns one comes only when they have grown by this factor. */
const LEAST_GROWTH = 1.02;
/** A period is whole if its dwells cover this share of it. */
const LEAST_COVERAGE = 0.8;
/** A beam is silent if its last dwells have under this share of the echoes that the best beam's have. */
const SILENT_SHARE = 0.1;
const LATEST_DWELLS = 2;
const LEAST_ECHOES = 10;

/** Gathers the radials of a profiler, or of spaced antennas, into periods of the clock. */
export class PeriodProducts {
  readonly #output: ProductOutput;
  readonly #isLive: boolean;
  #config: Config;
  /** Those that the scan has, or that a recording has shown. */
  #directions: Pointing[] = [];
  #radials: Radial[] = [];
  #beams: Beam[] = [];
  #profiledRadials = 0;
  /** The last profiles, before any wind was withheld for standing apart: a real change must come to be believed. */
  #earlier: Profile[] = [];
  #products: Product[] = [];

  constructor(config: Config, output: ProductOutput) {
    this.#output = output;
    this.#config = config;
    this.#isLive = receiverOf(config).isLive;
    this.reconfigure(config);
  }

  /** A recording's calibration may change from beam to beam, so its period goes on. */
  reconfigure(config: Config): void {
    if (this.#isLive) {
      this.finish();
      this.#directions = directionsOf(config);
    }
    this.#config = config;
  }

  /** Keeps the radial, so its arrays must be its own. */
  add(whole: Radial): void {
    const { spectra, findings, crossBeam, ...radial } = whole;
    const last = this.#radials.at(-1);
    if (last && (this.#periodOf(last) !== this.#periodOf(radial) || this.#radials.length === MOST_RADIALS))
      this.#close(true);
    else if (last && this.#isLive && last.scan.volume !== radial.scan.volume) this.#profileSoFar();
    this.#radials.push(radial);
    if (
      this.#directions.length < MOST_BEAMS &&
      !this.#directions.some((known) => separationDeg(known, radial) < SAME_BEAM_DEG)
    )
      this.#directions.push({ azimuthDeg: radial.azimuthDeg, elevationDeg: radial.elevationDeg });
    if (!this.#config.products.enabled) return;
    if (modeOf(this.#config).swingsBeams) this.#beamOf(whole)?.add(whole);
    if (spectra && this.#config.profiler.publish_spectra) this.#output.product(spectraOf(radial, spectra));
    if (crossBeam) this.#output.product(this.#products[this.#products.push(apparentWindOf(radial, crossBeam)) - 1]);
  }

  /** Ends the period if no dwell of it can still be on its way. */
  closePeriods(unixSeconds: number): void {
    const last = this.#radials.at(-1);
    if (last && this.#periodOf({ timeUnixSeconds: unixSeconds - secondsOf(last) }) > this.#periodOf(last))
      this.#close(true);
  }

  finish(): void {
    this.#close(false);
  }

  #beamOf(radial: Radial): Beam | undefined {
    const beam = this.#beams.find((known) => known.owns(radial));
    return beam ?? (this.#beams.length < MOST_BEAMS ? this.#beams[this.#beams.push(new Beam(radial)) - 1] : undefined);
  }

  #periodOf({ timeUnixSeconds }: Pick<Radial, "timeUnixSeconds">): number {
    return Math.floor(timeUnixSeconds / (60 * this.#config.profiler.period_min));
  }

  #close(isOver: boolean): void {
    if (this.#radials.length === 0) return;
    const made = this.#profileOf(isOver);
    this.#output.sweep(this.#radials, this.#config, made ? [made] : this.#products);
    if (made) this.#output.product(made);
    [this.#radials, this.#beams, this.#products] = [[], [], []];
    this.#profiledRadials = 0;
  }

  #profileSoFar(): void {
    if (this.#radials.length < LEAST_GROWTH * this.#profiledRadials) return;
    this.#profiledRadials = this.#radials.length;
    const made = this.#profileOf(false);
    if (made) this.#output.product(made);
  }

  #profileOf(isOver: boolean): BeamProfile | undefined {
    const [config, radials] = [this.#config, this.#radials];
    if (this.#beams.length === 0) return undefined;
    const periodSeconds = 60 * config.profiler.period_min;
    const [first, last] = [radials[0], radials[radials.length - 1]];
    const startSeconds = periodSeconds * this.#periodOf(first);
    const spanSeconds = last.timeUnixSeconds - first.timeUnixSeconds + secondsOf(last);
    const isComplete = isOver && spanSeconds >= LEAST_COVERAGE * periodSeconds;
    const span = isComplete
      ? { startSeconds, endSeconds: startSeconds + periodSeconds, isComplete }
      : {
          startSeconds: first.timeUnixSeconds - secondsOf(first) / 2,
          endSeconds: last.timeUnixSeconds + secondsOf(last) / 2,
          isComplete,
        };
    const levels = beamProfile(config, this.#beams, this.#directions.length);
    const winds = levels.map(({ heightM, wind, errorMps, flags }) => ({
      heightM,
      wind,
      errorMps,
      isChecked: !(flags & WindFlag.unchecked),
    }));
    const profile = { period: this.#periodOf(first), winds };
    for (const at of outliersOf(profile, this.#earlier)) levels[at] = withheldAt(levels[at], WindFlag.outlier);
    this.#earlier = remembered(this.#earlier, profile);
    return beamProfileOf(config, span, levels, this.#judgeBeams());
  }

  #judgeBeams(): BeamProfile["beams"] {
    const tallies = this.#directions.map((direction) => {
      const own = this.#radials.filter((radial) => separationDeg(direction, radial) < SAME_BEAM_DEG);
      const echoes = own.slice(-LATEST_DWELLS).map(({ fields }) => fields.VRADH?.filter(Number.isFinite).length ?? 0);
      return { ...direction, dwells: own.length, echoes: Math.max(0, ...echoes) };
    });
    const most = Math.max(...tallies.map(({ echoes }) => echoes));
    // Early in a period, a beam may not have had its turn.
    const isRoundOver = Math.max(...tallies.map(({ dwells }) => dwells)) > LATEST_DWELLS;
    const beams = tallies.map(({ azimuthDeg, elevationDeg, dwells, echoes }) => ({
      azimuth_deg: rounded(azimuthDeg, 1) % 360,
      elevation_deg: rounded(elevationDeg, 1),
      dwells,
      silent: (dwells > 0 || isRoundOver) && most >= LEAST_ECHOES && echoes < SILENT_SHARE * most,
    }));
    const names = beams.filter(({ silent }) => silent).map((beam) => `${beam.azimuth_deg}°/${beam.elevation_deg}°`);
    if (names.length > 0)
      this.#output.beamFault?.(`No echo comes from the beam at ${names.join(", ")}. The wind rests on the others.`);
    else if (tallies.every(({ dwells }) => dwells > 0)) this.#output.beamFault?.(null);
    return beams;
  }
}

const secondsOf = ({ pulses, prtSeconds }: Radial): number => pulses * prtSeconds[0];
