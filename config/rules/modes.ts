import type { ModeDescription } from "../modes/description.ts";
import { MODE_NAMES, MODES, modeOf } from "../modes/index.ts";
import { receiverOf } from "../receivers/index.ts";
import type { Config } from "../schema/index.ts";
import type { Cut, WaveformConfig } from "../schema/scan.ts";
import { beamsOf, prtPatternSeconds, pulseCodeOf } from "../waveform.ts";
import { type Fault, fault } from "./fault.ts";
import type { WaveformFault } from "./waveform.ts";

const modesThat = (can: (mode: ModeDescription) => boolean): string =>
  MODE_NAMES.filter((name) => can(MODES[name])).join(" or ");

/** What the mode asks of each cut's waveform. */
export function* modeWaveformFaults(config: Config, waveform: WaveformConfig): Generator<WaveformFault> {
  const mode = modeOf(config);
  const code = pulseCodeOf(waveform);
  if (code && code.period > 1 && !mode.takesCodeSets)
    yield ["pulse_code", `is a set of codes, which needs mode: ${modesThat((each) => each.takesCodeSets)}`];
  if (code?.period === 1 && (!mode.takesSingleCodes || beamsOf(config) > 1)) {
    const fit = modesThat((each) => each.takesSingleCodes);
    yield ["pulse_code", `is a single code, which needs mode: ${fit} with one beam`];
  }
  if (!mode.takesStagger && new Set(prtPatternSeconds(waveform)).size > 1)
    yield ["prt_us", `must be steady in the mode ${config.mode}`];
  yield* mode.waveformFaults?.(config, waveform, code) ?? [];
}

export function* modeCutFaults(config: Config, cut: Cut, index: number): Generator<Fault> {
  if (modeOf(config).stares && "step_deg" in cut)
    yield fault(`scan.cuts.${index}.type`, `must be fixed or beam-list in the mode ${config.mode}`);
  const apartDeg = config.multiplex.separation_deg;
  if (apartDeg === null) return;
  const isWhole = (value: number) => Math.abs(value - Math.round(value)) < 1e-9;
  if (cut.type !== "sector" || !isWhole(((cut.to_azimuth_deg - cut.from_azimuth_deg + 360) % 360) / (2 * apartDeg)))
    yield fault(`scan.cuts.${index}`, `must be a sector that is a multiple of ${2 * apartDeg}° wide, for two beams`);
  else if (!isWhole(apartDeg / cut.step_deg) || !isWhole(cut.from_azimuth_deg / cut.step_deg))
    yield fault(`scan.cuts.${index}.step_deg`, "must divide from_azimuth_deg and multiplex.separation_deg");
}

function* twoBeamFaults(config: Config): Generator<Fault> {
  const { formsTwoBeams, isLive } = receiverOf(config);
  const key = "multiplex.separation_deg";
  if (!modeOf(config).takesTwoBeams) yield fault(key, `needs mode: ${modesThat((each) => each.takesTwoBeams)}`);
  if (!formsTwoBeams)
    yield fault(key, `needs a receiver that forms two beams at once, which ${config.receiver.type} does not`);
  if (!isLive) return;
  if (config.antenna.type !== "electronic") yield fault(key, "needs antenna.type: electronic");
  if (config.transmitter.blanked_sectors.length > 0)
    yield fault("transmitter.blanked_sectors", "cannot be kept with two beams: narrow the sectors of the scan instead");
}

export function* modeFaults(config: Config): Generator<Fault> {
  const mode = modeOf(config);
  for (const { keyFaults } of Object.values(MODES)) yield* keyFaults?.(config) ?? [];
  if (!mode.isPolarimetric && config.radar.polarization !== "single" && receiverOf(config).isLive)
    yield fault("radar.polarization", `must be single in the mode ${config.mode}`);
  if (beamsOf(config) > 1) yield* twoBeamFaults(config);
  yield* mode.faults?.(config) ?? [];
}
