import { expect } from "vitest";
import { readSettings } from "../../config/loading/resolve.ts";
import { openRecording } from "../../drivers/recordings/open.ts";
import { Chain } from "../../dsp/chain.ts";
import { copyOf } from "../../dsp/data/radial.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { scaledRadial } from "../../runtime/messages/radial-record.ts";
import { Products } from "../../runtime/radar/products/products.ts";
import { outcomeOf } from "./guard.ts";

const IGNORED = { sweep() {}, product() {}, beamFault() {} };

export function expectSoundDwell(dwell) {
  const { pulses, channels, gates, prtSeconds, gateSpacingM, pulseWidthSeconds, sampleScale } = dwell;
  expect(dwell.samples.length).toBe(2 * pulses * channels * gates);
  expect(gateSpacingM > 0.09 && gateSpacingM < 10_001 && Math.abs(dwell.firstGateM) <= 1e6, "gates").toBe(true);
  expect(Math.max(pulseWidthSeconds, ...prtSeconds)).toBeLessThan(10);
  const sizes = [...prtSeconds, pulseWidthSeconds, sampleScale];
  expect(sizes.filter((size) => !(size > 0 && Number.isFinite(size)))).toEqual([]);
  const places = [dwell.scan.fixedAngleDeg, ...dwell.azimuthDeg, ...dwell.elevationDeg, ...dwell.phaseRad];
  expect(places.every(Number.isFinite)).toBe(true);
  expect(new Date(1000 * dwell.startUnixSeconds).getTime()).not.toBeNaN();
}

/** Does what `virga process` does, because a value that the reader lets through does its harm further on. */
export const processingOf = (path, set = []) =>
  outcomeOf(() => {
    const result = { radials: 0, notices: [] };
    let [chain, products] = [];
    for (const item of openRecording(path, readSettings({ set }))) {
      if (item.kind === "notice") {
        result.notices.push(item.notice.message);
      } else if (item.kind === "config") {
        chain = new Chain(item.config, selectKernels().kernels, chain);
        products?.reconfigure(item.config);
        products ??= new Products(item.config, IGNORED);
      } else {
        expectSoundDwell(item.dwell);
        for (const radial of chain.process(item.dwell)) {
          expect(scaledRadial(radial).nyquist_mps).toBeLessThan(Number.POSITIVE_INFINITY);
          products.add(copyOf(radial));
          result.radials++;
        }
      }
    }
    products.finish(true);
    return result;
  });
