import type { Config } from "../../config/schema/index.ts";
import { lossDbPerKm } from "../../dsp/physics/rain.ts";
import type { Truth } from "./scenes/scene.ts";

/**
 * Carries the wave through a scene's KDP. The scene gives each gate's own Z, ZDR and backscatter phase; afterwards those
 * are as they arrive, and the scene's are under DBZH_AC and ZDR_AC.
 */
export function propagate({ radar, simulator }: Config, gateSpacingM: number, truth: Truth): void {
  // Out and back through half a gate.
  const halfKm = gateSpacingM / 1000;
  let [phaseDeg, lossDb, zdrLossDb] = [0, 0, 0];
  truth.DBZH_AC.set(truth.DBZH);
  truth.ZDR_AC.set(truth.ZDR);
  for (let gate = 0; gate < truth.KDP.length; gate++) {
    const kdp = truth.KDP[gate] || 0;
    const absorbs = simulator.attenuation && kdp > 0;
    const stepDb = absorbs ? halfKm * lossDbPerKm("z", kdp, radar.frequency_mhz) : 0;
    const zdrStepDb = absorbs ? halfKm * lossDbPerKm("zdr", kdp, radar.frequency_mhz) : 0;
    truth.PHIDP[gate] += phaseDeg + halfKm * kdp;
    truth.PIA[gate] = lossDb + stepDb;
    truth.DBZH[gate] -= lossDb + stepDb;
    truth.ZDR[gate] -= zdrLossDb + zdrStepDb;
    phaseDeg += 2 * halfKm * kdp;
    lossDb += 2 * stepDb;
    zdrLossDb += 2 * zdrStepDb;
  }
}
