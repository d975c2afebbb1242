// Runs one drawn site through the chain in several ways, from the same dwells, and counts its false and its real rain.
import { merged } from "../../../config/loading/layer.ts";
import { createConfig } from "../../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../../config/waveform.ts";
import { Content } from "../../../drivers/simulator/scenes/scene.ts";
import { Simulator } from "../../../drivers/simulator/simulator.ts";
import { Chain } from "../../../dsp/chain.ts";
import { GateFlag } from "../../../dsp/data/radial.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { calibratedNoiseDbm, fillDbzOverDbm, resolutionSecondsOf } from "../../../dsp/physics/calibration.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";
import { drawSite } from "./draw.ts";

const METHODS_OFF = {
  processing: {
    interference: false,
    instrument: { tones: false, imbalance: false, pulse_errors: false, clipping: false },
    noise: { max_change_db: 10 },
    weak_echo: false,
    clutter: { context: false },
  },
  products: { screening: { enabled: false }, freezing_level_m: 3000 },
};
const ONE_CHANNEL = { radar: { polarization: "single" } };

export const WAYS = { on: {}, off: METHODS_OFF, singleOn: ONE_CHANNEL, singleOff: merged(METHODS_OFF, ONE_CHANNEL) };

const DRY_MM_PER_HOUR = 0.01;
const FALSE_MM_PER_HOUR = 0.1;
const REAL_MM_PER_HOUR = 0.5;
const REAL_SNR_DB = 3;
const HARMLESS = GateFlag.noise | GateFlag.incoherent;
/** A lost gate is put down to another echo if that is no further under the rain than this. */
const BLAMED_DB = 10;

const KIND_NAMES = new Map(Object.entries(Content).map(([name, bit]) => [bit, name]));

/**
 * The dwells of the default scan that are taken: every twelfth of the upper sweep, and then five in every eighteen of the
 * lower one that follows it. Each is at its own time, and the beam turns at its own rate.
 */
function* requestsOf(config, seed) {
  const plan = scanPlan(config);
  for (let index = 0, seconds = 0; index < 3 * 360; index++) {
    const request = plan.next().value;
    const isJudged = request.scan.sweep === 2 && (index + seed) % 18 < 5;
    if (isJudged || (request.scan.sweep === 1 && index % 12 === 0)) yield { request, seconds, isJudged };
    seconds += dwellSecondsOf(request.waveform);
  }
}

function firstChannelOf(dwell) {
  const row = 2 * dwell.gates;
  const samples = new Int16Array(dwell.pulses * row);
  for (let pulse = 0; pulse < dwell.pulses; pulse++) {
    samples.set(dwell.samples.subarray(2 * pulse * row, (2 * pulse + 1) * row), pulse * row);
  }
  return { ...dwell, channels: 1, samples };
}

const bump = (counts, name, by = 1) => {
  counts[name] = (counts[name] ?? 0) + by;
};

/** Gates are counted, and rates are summed in mm/h. */
const emptyCount = () => ({
  dry: 0,
  wetted: 0,
  falseRate: 0,
  real: 0,
  realRate: 0,
  kept: 0,
  keptRate: 0,
  keptTrueRate: 0,
  wettedBy: {},
  falseRateBy: {},
  lostBy: {},
});

function judge({ fields, flags }, truth, noiseDbz, count) {
  flags.forEach((flag, gate) => {
    const [rate, trueRate] = [fields.RATE[gate], truth.RATE[gate]];
    const kind = KIND_NAMES.get(truth.NONWEATHER_KIND[gate]) ?? "nothing";
    if (trueRate < DRY_MM_PER_HOUR) {
      count.dry++;
      count.falseRate += rate || 0;
      if (rate > 0) bump(count.falseRateBy, kind, rate);
      if (rate > FALSE_MM_PER_HOUR) bump(count, "wetted");
      if (rate > FALSE_MM_PER_HOUR) bump(count.wettedBy, kind);
    }
    const isRainAlone = (truth.CONTENT[gate] & (Content.rain | Content.melting | Content.snow)) === Content.rain;
    const hissDbz = kind === "sun" || kind === "link" ? truth.NONWEATHER_DBZ[gate] : Number.NEGATIVE_INFINITY;
    const snrDb = truth.DBZH[gate] - toDb(fromDb(noiseDbz[gate]) + fromDb(hissDbz));
    if (!(isRainAlone && trueRate > REAL_MM_PER_HOUR && snrDb > REAL_SNR_DB)) return;
    count.real++;
    count.realRate += trueRate;
    if (Number.isNaN(rate + fields.DBZH[gate]) || flag & ~HARMLESS) {
      const blamed = truth.NONWEATHER_DBZ[gate] > truth.DBZH[gate] - BLAMED_DB ? kind : "nothing";
      const named = Object.keys(GateFlag).filter((name) => flag & GateFlag[name]);
      bump(count.lostBy, `${blamed}/${named.join("+")}`);
      return;
    }
    count.kept++;
    count.keptRate += rate;
    count.keptTrueRate += trueRate;
  });
}

/** The counts of one site, for each way of processing it. `see` is shown each judged radial. */
export async function runSite(seed, ways = WAYS, see = (_way, _radial, _truth) => {}) {
  const config = createConfig({ simulator: drawSite(seed) });
  const simulator = await Simulator.create(config, 1_750_000_000);
  const runs = Object.entries(ways).map(([way, layer]) => {
    const own = createConfig(layer);
    const chain = new Chain(own, selectKernels(own.processing.kernels).kernels);
    return { way, chain, isSingle: own.radar.polarization === "single", count: emptyCount() };
  });
  const noiseDbz = new Float32Array(config.waveform.gates);
  for (const { request, seconds, isJudged } of requestsOf(config, seed)) {
    const { dwell, truth } = simulator.observe(request, seconds);
    fillDbzOverDbm(config, dwell, request.centre.elevationDeg, resolutionSecondsOf(dwell), noiseDbz);
    const [noiseDbm] = calibratedNoiseDbm(config);
    for (let gate = 0; gate < noiseDbz.length; gate++) noiseDbz[gate] += noiseDbm;
    for (const { way, chain, isSingle, count } of runs) {
      const [radial] = chain.process(isSingle ? firstChannelOf(dwell) : { ...dwell, samples: dwell.samples.slice() });
      if (!isJudged) continue;
      judge(radial, truth, noiseDbz, count);
      see(way, radial, truth);
    }
  }
  return Object.fromEntries(runs.map(({ way, count }) => [way, count]));
}

function addInto(sum, count) {
  for (const [name, value] of Object.entries(count)) {
    if (typeof value === "number") bump(sum, name, value);
    else addInto(sum[name], value);
  }
  return sum;
}

/** The figures of several sites' counts, with all their gates pooled. */
export function figuresOf(counts) {
  const sum = counts.reduce(addInto, emptyCount());
  return {
    ...sum,
    wettedPercent: (100 * sum.wetted) / sum.dry,
    falseMmPerDay: (24 * sum.falseRate) / sum.dry,
    keptPercent: (100 * sum.kept) / sum.real,
    biasPercent: 100 * (sum.keptRate / sum.keptTrueRate - 1),
    wholeBiasPercent: 100 * (sum.keptRate / sum.realRate - 1),
  };
}
