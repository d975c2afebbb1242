// The echoes of migrating birds. Each is a point under the antenna's pattern and the receiver's filter, so its power
// rises and falls and its Doppler drifts as it crosses the beam. Its wings modulate it (Wilczak and others 1995).
import type { Config } from "../../../config/schema/index.ts";
import { dot } from "../../../dsp/physics/angles.ts";
import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import { beamAreaM2, reflectivityPerZ } from "../../../dsp/physics/radar-equation.ts";
import { bandwidthGain, rangeWeight } from "../../../dsp/physics/receiver.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";
import { uniform } from "../random.ts";
import { angleRad, Pattern } from "../site/pattern.ts";
import { type Bird, flockOf, reachRadOf } from "./flock.ts";
import { type AirTruth, noteBirds } from "./truth.ts";
import { type Echoes, FAINTEST_SNR_DB, type View, type Volume } from "./view.ts";

/** A track is worked out at knots this far apart. Between them, its voltage and its velocity change evenly. */
const KNOT_SECONDS = 0.1;
/** In pulse lengths: past this, the filter passes nothing that matters. */
const RANGE_REACH = 2;
/** The echo is 1 + a·cos φ + b·cos 2φ + j·c·sin φ, at the wings' phase φ. Plausible. */
const BEAT_SWELL = 0.35;
const BEAT_OVERTONE = 0.1;
const BEAT_HEAVE = 0.2;
const BEAT_POWER = 1 + (BEAT_SWELL ** 2 + BEAT_OVERTONE ** 2 + BEAT_HEAVE ** 2) / 2;
/** The beat's rate wanders by this share, once in this many beats. Plausible. */
const BEAT_WANDER_SHARE = 0.1;
const BEAT_WANDER_BEATS = 20;

interface Knot {
  rangeM: number;
  radialMps: number;
  /** √σ·gain/r²: the echo's voltage, but for a constant. */
  size: number;
  beatRad: number;
}

interface Track {
  knots: Knot[];
  nearestM: number;
  farthestM: number;
}

export class Migration implements Echoes {
  readonly #config: Config;
  readonly #pattern: Pattern;
  #tracks: Track[] = [];
  #knotPulses = 1;

  constructor(config: Config) {
    this.#config = config;
    this.#pattern = new Pattern(config);
  }

  look(view: View): void {
    this.#knotPulses = Math.ceil(KNOT_SECONDS / view.prtSeconds);
    this.#tracks = [];
    for (const bird of flockOf(this.#config, view)) {
      const knots = this.#knotsOf(bird, view);
      const rangesM = knots.filter(({ size }) => size > 0).map(({ rangeM }) => rangeM);
      if (rangesM.length === 0) continue;
      this.#tracks.push({ knots, nearestM: Math.min(...rangesM), farthestM: Math.max(...rangesM) });
    }
  }

  addTo(series: Float64Array, view: View, volume: Volume, truth: AirTruth): void {
    const { beamwidth_deg, bandwidth_product: product, dielectric_factor } = this.#config.radar;
    const [{ rangeM }, depthM] = [volume, unambiguousRangeM(view.resolutionSeconds)];
    // A point of 1 m² in the middle of the gate is as bright as 1 m² spread through its volume.
    const volumeM3 = beamAreaM2(beamwidth_deg * RAD_PER_DEG, rangeM) * depthM * bandwidthGain(product);
    const rootZ = rangeM ** 2 / Math.sqrt(volumeM3 * reflectivityPerZ(dielectric_factor, view.wavelengthM));
    const faintest = Math.sqrt(fromDb(volume.summedNoiseDbz + FAINTEST_SNR_DB));
    const counts = Math.sqrt(volume.powerOf(0) / BEAT_POWER);
    const sizeAt = (knot: Knot) => {
      const offset = (knot.rangeM - rangeM) / depthM;
      return knot.size > 0 && Math.abs(offset) < RANGE_REACH ? rootZ * knot.size * rangeWeight(offset, product) : 0;
    };
    let sum = 0;
    for (const { knots, nearestM, farthestM } of this.#tracks) {
      if (Math.max(nearestM - rangeM, rangeM - farthestM) > RANGE_REACH * depthM) continue;
      let to = sizeAt(knots[0]);
      for (let knot = 0; knot + 1 < knots.length; knot++) {
        const from = to;
        to = sizeAt(knots[knot + 1]);
        if (Math.max(from, to) < faintest) continue;
        sum += ((from + to) / 2) ** 2 * this.#addStretch(series, view, knots, knot, counts * from, counts * to);
      }
    }
    noteBirds(truth, volume, toDb(sum / view.times.offsetSeconds.length));
  }

  #knotsOf({ key, placeM, velocityMps, crossSectionM2, beatHz }: Bird, view: View): Knot[] {
    const { times, middleSeconds, prtSeconds, axis } = view;
    const [beamwidthRad, reachRad] = [this.#config.radar.beamwidth_deg * RAD_PER_DEG, reachRadOf(this.#config)];
    const [squareM2, closing, speedSquared] = [
      dot(placeM, placeM),
      dot(placeM, velocityMps),
      dot(velocityMps, velocityMps),
    ];
    const [alongM, alongMps] = [dot(placeM, axis), dot(velocityMps, axis)];
    const [leastCosine, firstRad] = [Math.cos(reachRad), 2 * Math.PI * BEAT_WANDER_BEATS * uniform(key, 6)];
    const knots: Knot[] = [];
    for (let pulse = 0; pulse < times.offsetSeconds.length + this.#knotPulses; pulse += this.#knotPulses) {
      const seconds = times.startSeconds + pulse * prtSeconds - middleSeconds;
      const rangeM = Math.sqrt(squareM2 + seconds * (2 * closing + seconds * speedSquared));
      const cosine = (alongM + seconds * alongMps) / rangeM;
      const gain = cosine > leastCosine ? this.#pattern.at(angleRad(cosine) / beamwidthRad) : 0;
      const evenRad = firstRad + 2 * Math.PI * beatHz * seconds;
      knots.push({
        rangeM,
        radialMps: (closing + seconds * speedSquared) / rangeM,
        size: (Math.sqrt(crossSectionM2) * gain) / (rangeM * rangeM),
        beatRad: evenRad + BEAT_WANDER_SHARE * BEAT_WANDER_BEATS * Math.sin(evenRad / BEAT_WANDER_BEATS),
      });
    }
    return knots;
  }

  /** Adds the pulses from a knot to the next, whose voltages there are `from` and `to`. Returns how many they are. */
  #addStretch(series: Float64Array, view: View, knots: Knot[], knot: number, from: number, to: number): number {
    const pulses = this.#knotPulses;
    const first = knots[knot];
    const next = knots[knot + 1];
    const radPerM = (-4 * Math.PI) / view.wavelengthM;
    // The phase's step grows by `bend` at each pulse, and the steps add up to the change of range.
    const bend = (radPerM * view.prtSeconds * (next.radialMps - first.radialMps)) / pulses;
    const step = (radPerM * (next.rangeM - first.rangeM)) / pulses - (bend * (pulses - 1)) / 2;
    const beatStep = (next.beatRad - first.beatRad) / pulses;
    const bendRe = Math.cos(bend);
    const bendIm = Math.sin(bend);
    const beatStepRe = Math.cos(beatStep);
    const beatStepIm = Math.sin(beatStep);
    let re = Math.cos(radPerM * first.rangeM);
    let im = Math.sin(radPerM * first.rangeM);
    let stepRe = Math.cos(step);
    let stepIm = Math.sin(step);
    let beatRe = Math.cos(first.beatRad);
    let beatIm = Math.sin(first.beatRad);
    const growth = (to - from) / pulses;
    const start = 4 * knot * pulses;
    const end = Math.min(start + 4 * pulses, series.length);
    for (let at = start, size = from; at < end; at += 4, size += growth) {
      const wingRe = size * (1 + BEAT_SWELL * beatRe + BEAT_OVERTONE * (2 * beatRe * beatRe - 1));
      const wingIm = size * BEAT_HEAVE * beatIm;
      series[at] += wingRe * re - wingIm * im;
      series[at + 1] += wingRe * im + wingIm * re;
      const turned = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = turned;
      const bent = stepRe * bendRe - stepIm * bendIm;
      stepIm = stepRe * bendIm + stepIm * bendRe;
      stepRe = bent;
      const beaten = beatRe * beatStepRe - beatIm * beatStepIm;
      beatIm = beatRe * beatStepIm + beatIm * beatStepRe;
      beatRe = beaten;
    }
    return (end - start) / 4;
  }
}
