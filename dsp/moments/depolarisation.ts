// The depolarisation ratio (Melnikov and Matrosov 2013), as a power ratio: (S_h + S_v − 2|R_hv|)/(S_h + S_v + 2|R_hv|).
// It is the power that H and V do not share, so it has little bias even where ZDR and RHOHV are too noisy to report.
import { fromDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";

export function fillDepolarisation(work: Workspace, zdrCorrectionDb: number, out: Float32Array): void {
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
