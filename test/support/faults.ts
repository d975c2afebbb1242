// Faults that are put into a simulated dwell's samples, apart from the simulator's own. Levels are in dB over the noise.
import { gaussianIm, gaussianRe, hash, uniform } from "../../drivers/simulator/random.ts";
import { calibratedNoiseDbm } from "../../dsp/physics/calibration.ts";

const sizeOf = (db) => 10 ** (db / 20);
const normal = (key, index) => Math.SQRT2 * gaussianRe(hash(key, index));

/** A copy of the dwell, with each fault in turn. A fault changes one sample `at`, in units of the noise's RMS. */
export function withFaults(config, dwell, ...faults) {
  const { pulses, channels, gates, gateSpacingM, startUnixSeconds, prtSeconds } = dwell;
  const unit = sizeOf(calibratedNoiseDbm(config)[0]) / dwell.sampleScale;
  const samples = new Float32Array(dwell.samples.length);
  const at = { re: 0, im: 0, pulse: 0, channel: 0, gate: 0, seconds: 0, key: 0, unit };
  for (let pulse = 0, index = 0, seconds = startUnixSeconds % 1000; pulse < pulses; seconds += prtSeconds[pulse++]) {
    at.pulse = pulse;
    at.key = hash(Math.round(1e6 * seconds), 1);
    for (at.channel = 0; at.channel < channels; at.channel++) {
      for (at.gate = 0; at.gate < gates; at.gate++, index += 2) {
        at.seconds = seconds + (2 * at.gate * gateSpacingM) / 299_792_458;
        at.re = dwell.samples[index] / unit;
        at.im = dwell.samples[index + 1] / unit;
        for (const fault of faults) fault(at);
        samples[index] = at.re * unit;
        samples[index + 1] = at.im * unit;
      }
    }
  }
  return { ...dwell, samples };
}

function addWave(at, size, rad) {
  at.re += size * Math.cos(rad);
  at.im += size * Math.sin(rad);
}

function addNoise(at, size, bits) {
  at.re += size * gaussianRe(bits);
  at.im += size * gaussianIm(bits);
}

/** At 0 Hz it is DC. */
export const tone = (db, hz) => (at) => addWave(at, sizeOf(db), 2 * Math.PI * hz * at.seconds + at.channel + 0.4);

/** 50 Hz and its first five harmonics, each with a size of 1/n. */
export const hum = (db) => (at) => {
  for (let order = 1; order <= 6; order++) {
    addWave(at, (1.16 * sizeOf(db) * Math.cos(100 * Math.PI * order * at.seconds + order)) / order, order);
  }
};

/** White noise, of which H and V share this part of the power, a quarter of a turn apart. */
export const link =
  (db, shared = 1) =>
  (at) => {
    const bits = hash(at.key + 1, at.gate);
    addNoise(at, sizeOf(db) * Math.sqrt(shared), at.channel ? (bits & ~4095) | ((bits + 1024) & 4095) : bits);
    addNoise(at, sizeOf(db) * Math.sqrt(1 - shared), hash(at.key + 2 + at.channel, at.gate));
  };

/** Another radar's pulses, 1.5 µs long and 6 dB weaker in V. */
export const radar =
  (db, hz = 2917.3) =>
  (at) => {
    if (at.seconds % (1 / hz) < 1.5e-6) addWave(at, sizeOf(db - 6 * at.channel), 7 * uniform(at.key + 4, at.gate));
  };

/** Noise in all the gates of this share of the pulses. */
export const bursts = (db, share) => (at) => {
  if (uniform(at.key, 5) < share) addNoise(at, sizeOf(db), hash(at.key + 6, at.gate));
};

export const pulseErrors = (phaseDeg, jitterDb) => (at) => {
  const [size, rad] = [sizeOf(jitterDb * normal(at.key, 7)), (phaseDeg * normal(at.key, 8) * Math.PI) / 180];
  const { re, im } = at;
  at.re = size * (re * Math.cos(rad) - im * Math.sin(rad));
  at.im = size * (re * Math.sin(rad) + im * Math.cos(rad));
};

export const imbalance = (gainDb, skewDeg) => (at) => {
  at.im = sizeOf(gainDb) * (at.im * Math.cos((skewDeg * Math.PI) / 180) + at.re * Math.sin((skewDeg * Math.PI) / 180));
};

/** An ADC of so many bits, in which the noise is 4 codes RMS. */
export const adc = (bits) => (at) => {
  const code = (part) => Math.min(Math.max(Math.round(4 * part), -(2 ** (bits - 1))), 2 ** (bits - 1) - 1) / 4;
  at.re = code(at.re);
  at.im = code(at.im);
};
