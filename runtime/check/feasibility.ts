import { coherentSumsOf } from "../../config/devices.ts";
import { LIMITS } from "../../config/limits.ts";
import { refuseFaults, type Settings } from "../../config/loading/resolve.ts";
import { type Fault, fault, waveformKey } from "../../config/rules/fault.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Cut, WaveformConfig } from "../../config/schema/scan.ts";
import { prtPatternSeconds, waveformOf } from "../../config/waveform.ts";
import { gateLayoutOf, gateSpacingProblem } from "../../drivers/receiver/stream/gates.ts";
import { antennaFaults } from "./antenna-faults.ts";
import { dutyCycleOf, type Figures, figuresOf, linkMbPerS, spiCapacityMbPerS } from "./figures.ts";

type CutFault = [key: keyof WaveformConfig, problem: string];

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

function* transmitterFaults(config: Config, cut: Cut): Generator<CutFault> {
  const { max_duty_cycle: mostDuty, max_pulse_width_us: mostUs } = config.transmitter;
  const widthUs = waveformOf(config, cut).pulse_width_us;
  const duty = dutyCycleOf(config, cut);
  if (widthUs > mostUs) {
    yield ["pulse_width_us", `is over transmitter.max_pulse_width_us: use at most ${mostUs}`];
  } else if (duty > mostDuty * (1 + 1e-9)) {
    const mend = `use at most ${Math.floor((1000 * widthUs * mostDuty) / duty) / 1000}, or a longer prt_us`;
    yield [
      "pulse_width_us",
      `makes a duty cycle of ${percent(duty)}, over transmitter.max_duty_cycle of ${percent(mostDuty)}: ${mend}`,
    ];
  }
}

function* boardFaults(config: Config, cut: Cut): Generator<CutFault> {
  const waveform = waveformOf(config, cut);
  const sums = coherentSumsOf(config);
  if (waveform.pulses % sums !== 0 || waveform.pulses / sums < LIMITS.minPulses) {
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

function* streamFaults(config: Config, cut: Cut): Generator<CutFault> {
  const waveform = waveformOf(config, cut);
  const rateHz = config.receiver.iio.sample_rate_hz;
  const first = waveformOf(config, config.scan.cuts[0]);
  for (const key of ["prt_us", "pulse_width_us"] as const) {
    if (String(waveform[key]) !== String(first[key]))
      yield [key, "differs between cuts, but with iio the transmitter sets it"];
  }
  if (waveform.phase_code !== "none")
    yield ["phase_code", "cannot be commanded with iio: the burst gives each pulse's phase"];
  const problem = gateSpacingProblem(waveform, rateHz);
  if (problem) yield ["gate_spacing_m", problem];
  const { firstSample, gateSamples } = gateLayoutOf(waveform, rateHz);
  const fitting = Math.floor((Math.min(...prtPatternSeconds(waveform)) * rateHz - 1 - firstSample) / gateSamples);
  if (waveform.gates > fitting) yield ["gates", `runs into the next pulse: use at most ${Math.max(fitting, 0)} gates`];
}

function* hardwareFaults(config: Config): Generator<Fault> {
  const { type } = config.receiver;
  for (const [index, cut] of config.scan.cuts.entries()) {
    const faults = [
      ...transmitterFaults(config, cut),
      ...(type === "spi" ? boardFaults(config, cut) : []),
      ...(type === "iio" ? streamFaults(config, cut) : []),
    ];
    for (const [key, problem] of faults) yield fault(waveformKey(cut, index, key), problem);
  }
  yield* antennaFaults(config);
}

function* loadFaults(config: Config, { cuts }: Figures): Generator<Fault> {
  const budget = config.loop.budget_share;
  if (cuts.every(({ radials, blanked_radials: blanked }) => blanked === radials)) {
    yield fault("transmitter.blanked_sectors", "covers every beam of the scan");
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

/** Refuses a config that the transmitter, the link, the antenna or this processor cannot meet. A replay has no figures. */
export function checkFeasible(settings: Settings, config: Config): Figures | undefined {
  if (config.receiver.type === "replay") return undefined;
  refuseFaults(settings, hardwareFaults(config));
  const figures = figuresOf(config);
  refuseFaults(settings, loadFaults(config, figures));
  return figures;
}
