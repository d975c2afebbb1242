import { coherentSumsOf } from "../../../config/devices.ts";
import { LIMITS } from "../../../config/limits.ts";
import { type Fault, fault, waveformKey } from "../../../config/rules/fault.ts";
import type { WaveformFault } from "../../../config/rules/waveform.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Cut } from "../../../config/schema/scan.ts";
import { prtPatternSeconds, pulseCodeOf, waveformOf } from "../../../config/waveform.ts";
import { gateLayoutOf, gateSpacingProblem } from "../../../drivers/receiver/stream/gates.ts";
import { Adc } from "../../../drivers/simulator/adc.ts";
import { FIELDS } from "../../../dsp/data/radial.ts";
import { distinctPrtSeconds, ratioOf } from "../../../dsp/waveforms/timing.ts";
import type { Figures } from "../../messages/figures.ts";
import { PRODUCT_TYPES } from "../../messages/topics.ts";
import { antennaFaults } from "./antenna-faults.ts";
import { beamFaults } from "./beam-faults.ts";
import { dutyCycleOf, figuresOf, linkMbPerS, spiCapacityMbPerS } from "./figures.ts";

const MOST_FAULTS = 1000;

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

function* transmitterFaults(config: Config, cut: Cut): Generator<WaveformFault> {
  const { max_duty_cycle: mostDuty, max_pulse_width_us: mostUs } = config.transmitter;
  const widthUs = waveformOf(config, cut).pulse_width_us;
  const duty = dutyCycleOf(config, cut);
  if (widthUs >= 1e6 * Math.min(...prtPatternSeconds(waveformOf(config, cut)))) {
    yield ["pulse_width_us", "is not shorter than the shortest PRT"];
  } else if (widthUs > mostUs) {
    yield ["pulse_width_us", `is over transmitter.max_pulse_width_us: use at most ${mostUs}`];
  } else if (duty > mostDuty * (1 + 1e-9)) {
    const mend = `use at most ${Math.floor((1000 * widthUs * mostDuty) / duty) / 1000}, or a longer prt_us`;
    yield [
      "pulse_width_us",
      `makes a duty cycle of ${percent(duty)}, over transmitter.max_duty_cycle of ${percent(mostDuty)}: ${mend}`,
    ];
  }
}

function* boardFaults(config: Config, cut: Cut): Generator<WaveformFault> {
  const waveform = waveformOf(config, cut);
  const sums = coherentSumsOf(config);
  const period = pulseCodeOf(waveform)?.period ?? 1;
  if (period > 1 && waveform.pulses % (sums * period) !== 0) {
    yield ["pulses", `must be a multiple of ${sums * period}: the codes times receiver.spi.coherent_sums`];
  } else if (waveform.pulses % sums !== 0 || waveform.pulses / sums < LIMITS.minPulses) {
    yield ["pulses", `must be ${LIMITS.minPulses} or more whole times receiver.spi.coherent_sums, which is ${sums}`];
  } else if (sums > 1 && (waveform.phase_code !== "none" || prtPatternSeconds(waveform).length > 1)) {
    yield [
      "prt_us",
      "must be steady, with no phase_code, for the board to sum pulses: set receiver.spi.coherent_sums to 1",
    ];
  }
  const [load, capacity] = [linkMbPerS(config, cut) ?? 0, spiCapacityMbPerS(config)];
  if (load > capacity) {
    const gates = Math.floor((waveform.gates * capacity) / load) - 8;
    const mend = gates > 0 ? `use at most ${gates} gates, or a longer prt_us` : "use a longer prt_us";
    yield ["gates", `needs ${load.toFixed(2)} MB/s of an SPI link that carries ${capacity.toFixed(2)}: ${mend}`];
  }
}

function* streamFaults(config: Config, cut: Cut): Generator<WaveformFault> {
  const waveform = waveformOf(config, cut);
  const rateHz = config.receiver.iio.sample_rate_hz;
  const first = waveformOf(config, config.scan.cuts[0]);
  for (const key of ["prt_us", "pulse_width_us", "gate_spacing_m"] as const) {
    if (String(waveform[key]) !== String(first[key]))
      yield [key, "differs between cuts, but with iio it must stay as it is calibrated"];
  }
  if (waveform.phase_code !== "none")
    yield ["phase_code", "cannot be commanded with iio: the burst gives each pulse's phase"];
  if (waveform.pulse_code !== "none") yield ["pulse_code", "needs a receiver that times the pulse itself: use spi"];
  if (waveform.stagger === "radials") yield ["stagger", "cannot be commanded with iio: the transmitter sets the PRT"];
  const problem = gateSpacingProblem(waveform, rateHz);
  if (problem) yield ["gate_spacing_m", problem];
  const { firstSample, gateSamples } = gateLayoutOf(waveform, rateHz);
  const fitting = Math.floor((Math.min(...prtPatternSeconds(waveform)) * rateHz - 1 - firstSample) / gateSamples);
  if (waveform.gates > fitting) yield ["gates", `runs into the next pulse: use at most ${Math.max(fitting, 0)} gates`];
}

/** Methods that would not run as the config says. */
function* methodFaults(config: Config, cut: Cut): Generator<WaveformFault> {
  const waveform = waveformOf(config, cut);
  const pattern = prtPatternSeconds(waveform);
  const [short, long, third] = distinctPrtSeconds({ prtSeconds: Float64Array.from([...pattern, 0]) });
  const ratio = long && !third ? ratioOf(short, long) : undefined;
  const { filter } = config.processing.clutter;
  if (long && !ratio) {
    yield ["prt_us", "cannot be unfolded: use two PRTs in a ratio such as 2/3, 3/4 or 4/5"];
  } else if (long && waveform.stagger === "pulses") {
    const isSpectral = filter === "gmap" || filter === "clean-ap" || filter === "sachi";
    if (isSpectral && !(ratio?.long === 3 && pattern.length === 2)) {
      yield ["prt_us", `is a stagger that ${filter} cannot filter: alternate two PRTs at 2/3, or use the filter auto`];
    }
    if (waveform.phase_code === "sz-8-64") yield ["phase_code", "needs a steady prt_us"];
  }
}

function* hardwareFaults(config: Config): Generator<Fault> {
  const { type } = config.receiver;
  for (const [index, cut] of config.scan.cuts.entries()) {
    const faults = [
      ...transmitterFaults(config, cut),
      ...methodFaults(config, cut),
      ...(type === "spi" ? boardFaults(config, cut) : []),
      ...(type === "iio" ? streamFaults(config, cut) : []),
    ];
    for (const [key, problem] of faults) yield fault(waveformKey(cut, index, key), problem);
  }
  yield* antennaFaults(config);
  yield* beamFaults(config);
}

function* loadFaults(config: Config, { cuts }: Figures): Generator<Fault> {
  const budget = config.loop.budget_share;
  if (cuts.every(({ radials, blanked_radials: blanked }) => blanked === radials)) {
    yield fault("transmitter.blanked_sectors", "covers every beam of the scan");
  }
  const streamShare = config.receiver.type === "iio" ? (cuts[0].link_share ?? 0) : 0;
  if (streamShare > budget) {
    const mend = `use at most ${Number(((config.receiver.iio.sample_rate_hz * budget) / streamShare).toPrecision(1)) / 2} Hz`;
    yield fault(
      "receiver.iio.sample_rate_hz",
      `makes cutting the stream take ${percent(streamShare)} of a core on this machine: ${mend}`,
    );
  }
  for (const [index, { dsp_share: share }] of cuts.entries()) {
    if (share <= budget) continue;
    const cut = config.scan.cuts[index];
    const gates = Math.floor((0.9 * waveformOf(config, cut).gates * budget) / share);
    const mend = `use ${gates > 0 ? `about ${gates} gates` : "fewer gates"}, a longer prt_us, or a larger loop.budget_share`;
    const problem = `makes processing take ${percent(share)} of each dwell on this machine, over the budget of ${percent(budget)}`;
    yield fault(waveformKey(cut, index, "gates"), `${problem}: ${mend}`);
  }
}

function* messageFaults({ mqtt }: Config): Generator<Fault> {
  const lists = [
    ["mqtt.radials.fields", mqtt.radials.fields, Object.keys(FIELDS)],
    ["mqtt.products", mqtt.products, PRODUCT_TYPES],
  ] as const;
  for (const [key, names, known] of lists) {
    const unknown = names?.find((name) => !known.includes(name));
    if (unknown) yield fault(key, `has ${unknown}, which is not among ${known.join(", ")}`);
  }
}

/** What the transmitter, the link or the antenna cannot meet. */
export function limitFaults(config: Config): Fault[] {
  const faults = [...messageFaults(config)];
  if (config.receiver.type !== "replay")
    for (const each of hardwareFaults(config)) if (faults.push(each) > MOST_FAULTS) break;
  // The simulated ADC refuses a noise that it cannot resolve.
  if (faults.length === 0 && config.receiver.type === "simulator") new Adc(config);
  return faults;
}

/** The same, and failing those, what this processor cannot meet. A replay has no figures. */
export function feasibilityOf(config: Config): { faults: Fault[]; figures?: Figures } {
  const faults = limitFaults(config);
  if (faults.length > 0 || config.receiver.type === "replay") return { faults };
  const figures = figuresOf(config);
  return { faults: [...loadFaults(config, figures)], figures };
}
