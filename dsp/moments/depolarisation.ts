// The depolarisation ratio (Melnikov and Matrosov 2013), as a power ratio: (S_h + S_v − 2|R_hv|)/(S_h + S_v + 2|R_hv|).
// It is the power that H and V do not share, so it has little bias even where ZDR and RHOHV are too noisy to report.
import { fromDb } from "../physics/units.ts";
import { floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

/** A dead V channel shows in gates with this SNR in H: nearly all have V over 12 dB weaker, as no kind of echo has throughout. */
const TELLING_SNR = 30;
const LEAST_TELLING_GATES = 16;
const MOST_DEAD_SHARE = 1 / 16;
const DEAD_GATES_SHARE = 0.9;

const own = { ratios: floats() };

export class Depolarisation {
  /** As the last radial that could tell showed. */
  lacksV = false;

  /** Of each gate, and valid until the next call. It is NaN throughout while V is dead, or all rain would seem to depolarise. */
  of(work: Workspace, zdrCorrectionDb: number): Float32Array {
    const ratios = own.ratios.take(work, work.dwell.gates);
    this.lacksV = lacksSignalInV(work) ?? this.lacksV;
    if (this.lacksV) return ratios.fill(Number.NaN);
    fillDepolarisation(work, zdrCorrectionDb, ratios);
    return ratios;
  }
}

/** Whether V has no signal; undefined if too few gates have enough in H to tell. */
function lacksSignalInV({ planes: { powerH, powerV }, noiseH, noiseV, dwell }: Workspace): boolean | undefined {
  let telling = 0;
  let dead = 0;
  for (let gate = 0; gate < dwell.gates; gate++) {
    if (!(powerH[gate] > TELLING_SNR * noiseH)) continue;
    telling++;
    if (powerV[gate] - noiseV < MOST_DEAD_SHARE * powerH[gate]) dead++;
  }
  return telling < LEAST_TELLING_GATES ? undefined : dead > DEAD_GATES_SHARE * telling;
}

function fillDepolarisation(work: Workspace, zdrCorrectionDb: number, out: Float32Array): void {
  const { powerH, powerV, crossRe, crossIm } = work.planes;
  const { noiseH, noiseV } = work;
  const gainV = fromDb(-zdrCorrectionDb);
  for (let gate = 0; gate < out.length; gate++) {
    const signalH = powerH[gate] - noiseH;
    const signalV = powerV[gate] - noiseV;
    // Noise at right angles to R_hv adds this to its square.
    const fromNoise = (powerH[gate] * powerV[gate] - signalH * signalV) / (2 * work.dwell.pulses);
    const shared = 2 * Math.sqrt(gainV * Math.max(crossRe[gate] ** 2 + crossIm[gate] ** 2 - fromNoise, 0));
    const whole = signalH + gainV * signalV;
    out[gate] = (whole - shared) / (whole + shared);
  }
}

/** The same from ZDR and RHOHV (Kilambi et al. 2018). */
export function depolarisationOf(zdrDb: number, rhohv: number): number {
  const ratio = 10 ** (zdrDb / 20);
  return (ratio * ratio + 1 - 2 * ratio * rhohv) / (ratio * ratio + 1 + 2 * ratio * rhohv);
}
