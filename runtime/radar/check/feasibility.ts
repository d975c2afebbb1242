import { receiverOf } from "../../../config/receivers/index.ts";
import { type Fault, fault, percent, waveformKey } from "../../../config/rules/fault.ts";
import type { WaveformFault } from "../../../config/rules/waveform.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Cut } from "../../../config/schema/scan.ts";
import { prtPatternSeconds, waveformOf } from "../../../config/waveform.ts";
import { liveDriverOf } from "../../../drivers/receiver/index.ts";
import { FIELDS } from "../../../dsp/data/radial.ts";
import { distinctPrtSeconds, ratioOf } from "../../../dsp/waveforms/timing.ts";
import type { Figures } from "../../messages/figures.ts";
import { PRODUCT_TYPES } from "../../messages/topics.ts";
import { antennaFaults } from "./antenna-faults.ts";
import { dutyCycleOf, figuresOf } from "./figures.ts";
import { scanFaults } from "./scan-faults.ts";

const MOST_FAULTS = 1000;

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
  const driver = liveDriverOf(config);
  for (const [index, cut] of config.scan.cuts.entries()) {
    const faults = [
      ...transmitterFaults(config, cut),
      ...methodFaults(config, cut),
      ...(driver.waveformFaults?.(config, waveformOf(config, cut)) ?? []),
    ];
    for (const [key, problem] of faults) yield fault(waveformKey(cut, index, key), problem);
  }
  yield* antennaFaults(config);
  yield* scanFaults(config);
}

function* loadFaults(config: Config, { cuts }: Figures): Generator<Fault> {
  const budget = config.loop.budget_share;
  if (cuts.every(({ radials, blanked_radials: blanked }) => blanked === radials)) {
    yield fault("transmitter.blanked_sectors", "covers every beam of the scan");
  }
  yield* liveDriverOf(config).loadFaults?.(config, Math.max(...cuts.map((cut) => cut.link_share ?? 0))) ?? [];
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
  if (!receiverOf(config).isLive) return faults;
  for (const each of hardwareFaults(config)) if (faults.push(each) > MOST_FAULTS) break;
  if (faults.length === 0) liveDriverOf(config).rehearse?.(config);
  return faults;
}

/** The same, and failing those, what this processor cannot meet. A replay has no figures. */
export function feasibilityOf(config: Config): { faults: Fault[]; figures?: Figures } {
  const faults = limitFaults(config);
  if (faults.length > 0 || !receiverOf(config).isLive) return { faults };
  const figures = figuresOf(config);
  return { faults: [...loadFaults(config, figures)], figures };
}
