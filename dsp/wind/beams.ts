// A period's dwells, beam by beam, and the echoes that each beam offers at common heights.
//
// An Echo is a peak of one dwell, and an Agreed one is that of a beam's whole period. A View is what one beam has at one
// height, which the tracker gets as a Sight of Candidates. A Look is an echo that the tracker chose for the wind.
import type { Config } from "../../config/schema/index.ts";
import { gateRangeM, sameGates } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { directionOf, type Pointing, SAME_BEAM_DEG, separationDeg } from "../physics/angles.ts";
import { apartMps, byGate, type Echo, foldedMps, unpack } from "../profiler/echoes.ts";
import { isBirdlike, isGround } from "../profiler/evidence.ts";
import { SpectrumAverage } from "../profiler/period-average.ts";
import { type Agreed, agreedOnAverage, consensusOf } from "./consensus.ts";

/** Echoes of two gates are one if they are this near, or within one and a half widths, as rain's are where it melts. */
const SAME_ECHO_MPS = 1;
const SAME_ECHO_DB = 10;

/** The radials of one direction and one waveform. */
export class Beam implements Pointing {
  readonly azimuthDeg: number;
  readonly elevationDeg: number;
  readonly direction: number[];
  readonly radials: Radial[] = [];
  readonly #packed: Float32Array[] = [];
  readonly #first: Radial;
  #average: SpectrumAverage | undefined;

  constructor(first: Radial) {
    this.azimuthDeg = first.azimuthDeg;
    this.elevationDeg = first.elevationDeg;
    this.direction = directionOf(first);
    this.#first = first;
  }

  get nyquistMps(): number {
    return this.#first.nyquistMps;
  }

  owns(radial: Radial): boolean {
    const first = this.#first;
    return (
      separationDeg(this, radial) < SAME_BEAM_DEG &&
      sameGates(first, radial) &&
      first.pulseWidthSeconds === radial.pulseWidthSeconds &&
      Math.abs(first.nyquistMps / radial.nyquistMps - 1) < 1e-3 &&
      first.findings?.points === radial.findings?.points
    );
  }

  /** Keeps the radial, so its arrays must be its own. The spectra are summed and let go. */
  add({ spectra, findings, ...radial }: Radial): void {
    this.radials.push(radial);
    if (!spectra || !findings) return;
    this.#packed.push(findings.echoes);
    this.#average ??= new SpectrumAverage(findings);
    this.#average.add(spectra, findings);
  }

  /** Where a height lies among the gates. */
  placeOf(heightM: number): number {
    return (heightM / this.direction[2] - this.#first.firstGateM) / this.#first.gateSpacingM;
  }

  get heightsM(): number[] {
    return Array.from({ length: this.#first.gates }, (_, gate) => gateRangeM(this.#first, gate) * this.direction[2]);
  }

  /** For each gate, what the period has. */
  gather(profiler: Config["profiler"], dbzPerCn2: number): Gathered[] {
    const dwells = this.#packed.map((packed) => byGate(unpack(packed), this.#first.gates));
    return Array.from({ length: this.#first.gates }, (_, gate) => {
      const own = dwells.map((gates) => gates[gate]);
      const agreed = consensusOf(own, this.nyquistMps, profiler, dbzPerCn2);
      const averaged = this.#average?.echoesAt(gate, profiler.estimator === "gaussian-fit") ?? [];
      return {
        echoes: this.#merged(agreed, averaged),
        birdsMps: own.map((echoes) => echoes.find((echo) => isBirdlike(echo, echoes))?.velocityMps ?? Number.NaN),
        brightestDb: own
          .map((echoes) => Math.max(...echoes.filter((echo) => !isGround(echo, echoes)).map(({ snrDb }) => snrDb)))
          .filter(Number.isFinite),
      };
    });
  }

  /** An echo that both have takes its velocity from the average if that has less bias, unless thermals have smeared the average. */
  #merged(agreed: Agreed[], averaged: Echo[]): Agreed[] {
    const echoes = [...agreed];
    for (const own of averaged) {
      const distance = (echo: Echo) =>
        apartMps(echo, own, this.nyquistMps) / Math.max(echo.widthMps, own.widthMps, SAME_ECHO_MPS / 2) +
        Math.abs(echo.snrDb - own.snrDb) / SAME_ECHO_DB;
      const [same] = agreed.filter((echo) => distance(echo) <= 2).sort((a, b) => distance(a) - distance(b));
      if (!same) echoes.push(agreedOnAverage(own));
      else if (Math.hypot(own.errorMps, own.biasMps) < same.biasMps && same.scatterMps < own.widthMps / 2)
        echoes[agreed.indexOf(same)] = {
          ...same,
          velocityMps: own.velocityMps,
          errorMps: own.errorMps,
          noiseMps: own.errorMps,
          biasMps: own.biasMps,
          departuresMps: [],
          departuresDb: [],
        };
    }
    return echoes;
  }
}

export interface Gathered {
  echoes: Agreed[];
  /** For each dwell, the velocity of its brightest bird, or NaN. */
  birdsMps: number[];
  /** The SNR of the brightest echo that is not the ground's, in each dwell that has one. */
  brightestDb: number[];
}

/** What a beam has at one height. */
export interface View extends Gathered {
  beam: Beam;
}

/** Two waveforms in one direction count once. */
export const directionsIn = (all: { beam: Beam }[]): number =>
  all.filter(({ beam }, at) => all.findIndex((other) => separationDeg(other.beam, beam) < SAME_BEAM_DEG) === at).length;

/** That of the nearest gate. An echo that the next gate has too is brought to the height. */
export function viewAt(beam: Beam, gates: Gathered[], heightM: number): View | undefined {
  const place = beam.placeOf(heightM);
  const along = place - Math.round(place);
  const [near, far] = [gates[Math.round(place)], gates[Math.round(place) + Math.sign(along)]];
  if (!near) return undefined;
  const echoes = near.echoes.map((echo) => {
    const other = far?.echoes.find(
      (own) =>
        apartMps(own, echo, beam.nyquistMps) <= Math.max(SAME_ECHO_MPS, 1.5 * echo.widthMps) &&
        Math.abs(own.snrDb - echo.snrDb) <= SAME_ECHO_DB,
    );
    if (!other) return { ...echo };
    return {
      ...echo,
      velocityMps:
        echo.velocityMps + Math.abs(along) * foldedMps(other.velocityMps - echo.velocityMps, beam.nyquistMps),
      dbz: echo.dbz + Math.abs(along) * (other.dbz - echo.dbz),
    };
  });
  return { ...near, beam, echoes };
}
