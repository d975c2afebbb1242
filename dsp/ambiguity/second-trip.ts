import { GateFlag } from "../data/radial.ts";
import { falseAlarmSqi } from "../moments/detection.ts";
import { complexes, floats, ints } from "../scratch.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { Neighbours } from "./neighbours.ts";
import { type Coding, firstBinAround, Trips } from "./trips.ts";

const FALSE_ALARM_RATE = 1e-4;
/** The least share of the second trip's power that leaks past its notch: phase noise, and the window's sidelobes. */
const LEAK = 1e-3;
/** Around a gate, the least mean SQI of what the notch has left, under the first trip's phases. */
const LEAST_LEFT_SQI = { sz: 0.3, random: 0.26, none: 0 };
/** A mean over few gates must be higher by this, over the root of their number. */
const LEFT_SQI_SCATTER = 0.1;

const own = {
  strongTrips: ints(),
  firstBins: ints(),
  binCounts: ints(),
  secondSeries: floats(),
  secondLag1: complexes(),
  leads: floats(),
  leadsAround: new Neighbours(),
  weakPowerH: floats(),
  weakPowerV: floats(),
  weakCross: complexes(),
  weakLag1: complexes(),
  leftSqis: floats(),
  leftSqisAround: new Neighbours(),
};

/**
 * Keeps the first trip alone. Where the second shows as coherent under its own phases, the stronger of the two is
 * notched out of its spectrum, and what is left gives the weaker one's powers (Zrnić and Mahapatra 1985).
 */
export function suppressSecondTrip(work: Workspace, coding: Coding, isUsable: (gate: number) => boolean): void {
  const { pulses, gates, channels } = work.dwell;
  const { powerH, powerV, lag1Re, lag1Im, crossRe, crossIm, totalH } = work.planes;
  const trips = new Trips(work);
  const [strong, firstBins, counts] = [own.strongTrips, own.firstBins, own.binCounts].map((each) => each.plane(work));
  const cohered = trips.cohere(work.series(0), strong.fill(1), own.secondSeries.series(work));
  const second = work.lagProduct(cohered, cohered, 1, own.secondLag1.plane(work));
  const leastSqi = falseAlarmSqi(pulses - 2, FALSE_ALARM_RATE);
  // Two of the SZ code's eight replicas are enough. A random code needs half of its spectrum.
  const count = Math.round(pulses * (coding === "sz" ? 0.75 : 0.5));
  counts.fill(0);
  // How much more coherent each gate is under the second trip's phases.
  const leads = own.leads.plane(work);
  for (let gate = 0; gate < gates; gate++) {
    const lead =
      Math.sqrt(second.re[gate] ** 2 + second.im[gate] ** 2) - Math.sqrt(lag1Re[gate] ** 2 + lag1Im[gate] ** 2);
    leads[gate] = isUsable(gate) && powerH[gate] > 1.5 * work.noiseH ? lead / powerH[gate] : Number.NaN;
  }
  const meanLeads = own.leadsAround.average(work, leads).means;
  for (let gate = 0; gate < gates; gate++) {
    const size = Math.hypot(second.re[gate], second.im[gate]);
    const ownSize = Math.hypot(lag1Re[gate], lag1Im[gate]);
    if (!isUsable(gate)) continue;
    if (!(size > leastSqi * powerH[gate])) {
      // An echo that is too faint or too wide to be notched out may still be more like the second trip than the first.
      const isLikeSecond = size > ownSize || (ownSize < leastSqi * powerH[gate] && meanLeads[gate] > 0);
      if (isLikeSecond && !Number.isNaN(leads[gate])) work.hide(gate, Hidden.all, GateFlag.overlaid);
      continue;
    }
    strong[gate] = size > ownSize ? 1 : 0;
    const rad = strong[gate] ? Math.atan2(second.im[gate], second.re[gate]) : Math.atan2(lag1Im[gate], lag1Re[gate]);
    [firstBins[gate], counts[gate]] = [firstBinAround(rad, count, pulses), count];
  }
  if (!counts.includes(count)) return;

  const [h, v = h] = Array.from({ length: channels }, (_, channel) =>
    trips.notched(channel, strong, firstBins, counts),
  );
  const weakH = work.power(h, own.weakPowerH.plane(work));
  const weakV = work.power(v, own.weakPowerV.plane(work));
  const weakCross = work.lagProduct(h, v, 0, own.weakCross.plane(work));
  const weakLag = work.lagProduct(h, h, 1, own.weakLag1.plane(work));
  const gain = pulses / (pulses - count);
  // The tails of a wide second trip are left too. Only a first trip becomes coherent under its own phases.
  const sqis = own.leftSqis.plane(work);
  for (let gate = 0; gate < gates; gate++) {
    const isLeft = counts[gate] > 0 && strong[gate] === 1;
    sqis[gate] = isLeft ? Math.sqrt(weakLag.re[gate] ** 2 + weakLag.im[gate] ** 2) / weakH[gate] : Number.NaN;
  }
  const around = own.leftSqisAround.average(work, sqis);
  for (let gate = 0; gate < gates; gate++) {
    if (counts[gate] === 0) continue;
    const weak = gain * weakH[gate] - work.noiseH;
    const secondPower = strong[gate] ? powerH[gate] - work.noiseH - weak : weak;
    const first = (all: number, left: number, noise: number) =>
      strong[gate] ? gain * left : all - gain * left + noise;
    powerH[gate] = first(powerH[gate], weakH[gate], work.noiseH);
    totalH[gate] = work.notched[gate] > 0 ? Math.max(totalH[gate] - secondPower, powerH[gate]) : powerH[gate];
    if (channels === 2) {
      powerV[gate] = first(powerV[gate], weakV[gate], work.noiseV);
      crossRe[gate] = first(crossRe[gate], weakCross.re[gate], 0);
      crossIm[gate] = first(crossIm[gate], weakCross.im[gate], 0);
    }
    let level: number = Hidden.width;
    if (strong[gate]) {
      // The notch leaves the first trip coherent by the share of the spectrum that it keeps.
      lag1Re[gate] = gain * gain * weakLag.re[gate];
      lag1Im[gate] = gain * gain * weakLag.im[gate];
      const spectrumLeak =
        LEAK + tailShare(Math.log(Math.hypot(second.re[gate], second.im[gate]) / secondPower), count / pulses) * gain;
      // So few bins are left that noise alone often reaches twice its mean.
      const isDoubtful = weak < 3 * (spectrumLeak + work.notched[gate]) * secondPower + 2 * work.noiseH;
      const isCoherent =
        around.means[gate] > LEAST_LEFT_SQI[coding] + LEFT_SQI_SCATTER / Math.sqrt(around.counts[gate]);
      if (isDoubtful || !isCoherent) level = Hidden.all;
    }
    work.hide(gate, level, GateFlag.overlaid);
  }
}

/** The share of a Gaussian spectrum with this logarithm of its lag-1 correlation that lies outside a notch: erfc(x) ≈ e^(−x²)/(1 + 1.3x). */
export function tailShare(logCorrelation: number, notchShare: number): number {
  if (!(logCorrelation < 0)) return 0;
  const squared = (Math.PI * notchShare) ** 2 / (-4 * logCorrelation);
  return Math.exp(-squared) / (1 + 1.3 * Math.sqrt(squared));
}
