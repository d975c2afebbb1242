import type { Config } from "../../config/schema/index.ts";
import { gateRangeM } from "../../dsp/data/dwell.ts";
import { separationDeg } from "../../dsp/physics/angles.ts";
import { gasLossDb, linkOf } from "../../dsp/physics/calibration.ts";
import { unambiguousRangeM } from "../../dsp/physics/propagation.ts";
import { pointTargetPowerW } from "../../dsp/physics/radar-equation.ts";
import { rangeWeight } from "../../dsp/physics/receiver.ts";
import { fromDb } from "../../dsp/physics/units.ts";
import type { Beam } from "./scenes/scene.ts";

/** Each gate's voltage, in √mW, from the point targets. It follows from the hardware's values, whatever the calibration says. */
export function fillTargetVolts(config: Config, beam: Beam, resolutionSeconds: number, out: Float32Array): void {
  const { beamwidth_deg: beamwidthDeg, bandwidth_product: product } = config.radar;
  out.fill(0);
  for (const { azimuth_deg, elevation_deg, range_m: rangeM, cross_section_m2 } of config.simulator.targets) {
    const offDeg = separationDeg(beam, { azimuthDeg: azimuth_deg, elevationDeg: elevation_deg });
    // A Gaussian beam, both ways.
    const gain =
      Math.exp(-8 * Math.LN2 * (offDeg / beamwidthDeg) ** 2) / fromDb(gasLossDb(config, elevation_deg, rangeM));
    const volts = Math.sqrt(1000 * gain * pointTargetPowerW(linkOf(config), cross_section_m2, rangeM));
    for (let gate = 0; gate < beam.gates && volts > 0; gate++) {
      out[gate] +=
        volts * rangeWeight((gateRangeM(beam, gate) - rangeM) / unambiguousRangeM(resolutionSeconds), product);
    }
  }
}
