import type { Config } from "../schema/index.ts";
import type { Cut, WaveformConfig } from "../schema/scan.ts";
import { prtPatternSeconds, pulseCodeOf } from "../waveform.ts";
import { type Fault, fault } from "./fault.ts";
import type { WaveformFault } from "./waveform.ts";

/** What the mode asks of each cut's waveform. */
export function* modeWaveformFaults(
  { mode, profiler, multiplex }: Config,
  waveform: WaveformConfig,
): Generator<WaveformFault> {
  const code = pulseCodeOf(waveform);
  const period = code?.period ?? 1;
  if (period > 1 && mode !== "profiler") yield ["pulse_code", "is a set of codes, which needs mode: profiler"];
  else if (code && period === 1 && (mode !== "weather" || multiplex.separation_deg !== null))
    yield ["pulse_code", "is a single code, which needs mode: weather with one beam"];
  if (mode === "weather") return;
  if (new Set(prtPatternSeconds(waveform)).size > 1) yield ["prt_us", `must be steady in the mode ${mode}`];
  if (mode !== "profiler") return;
  const summed = profiler.coherent_integration ?? period;
  if (summed % period !== 0)
    yield ["pulse_code", `has ${period} codes, so profiler.coherent_integration must be a multiple of that`];
  else if (waveform.pulses % period !== 0) yield ["pulses", `must be a multiple of the ${period} codes`];
}

export function* modeCutFaults({ mode, multiplex }: Config, cut: Cut, index: number): Generator<Fault> {
  if (mode !== "weather" && "step_deg" in cut)
    yield fault(`scan.cuts.${index}.type`, `must be fixed or beam-list in the mode ${mode}`);
  const apartDeg = multiplex.separation_deg;
  if (apartDeg === null) return;
  const isWhole = (value: number) => Math.abs(value - Math.round(value)) < 1e-9;
  if (cut.type !== "sector" || !isWhole(((cut.to_azimuth_deg - cut.from_azimuth_deg + 360) % 360) / (2 * apartDeg)))
    yield fault(`scan.cuts.${index}`, `must be a sector that is a multiple of ${2 * apartDeg}° wide, for two beams`);
  else if (!isWhole(apartDeg / cut.step_deg) || !isWhole(cut.from_azimuth_deg / cut.step_deg))
    yield fault(`scan.cuts.${index}.step_deg`, "must divide from_azimuth_deg and multiplex.separation_deg");
}

export function* modeFaults({
  mode,
  profiler,
  multiplex,
  spaced_antenna,
  radar,
  receiver,
  transmitter,
  antenna,
}: Config): Generator<Fault> {
  if (1440 % profiler.period_min !== 0) yield fault("profiler.period_min", "must divide a day of 1440 minutes");
  if (profiler.fft_points % 2 !== 0) yield fault("profiler.fft_points", "must be even");
  if (mode !== "weather" && radar.polarization !== "single" && receiver.type !== "replay")
    yield fault("radar.polarization", `must be single in the mode ${mode}`);
  if (multiplex.separation_deg !== null) {
    if (mode !== "weather") yield fault("multiplex.separation_deg", "needs mode: weather");
    if (receiver.type === "spi" || receiver.type === "iio")
      yield fault(
        "multiplex.separation_deg",
        `needs a receiver that forms two beams at once, which ${receiver.type} does not`,
      );
    if (antenna.type !== "electronic" && receiver.type !== "replay")
      yield fault("multiplex.separation_deg", "needs antenna.type: electronic");
    if (transmitter.blanked_sectors.length > 0 && receiver.type !== "replay")
      yield fault(
        "transmitter.blanked_sectors",
        "cannot be kept with two beams: narrow the sectors of the scan instead",
      );
  }
  if (mode !== "spaced-antenna") return;
  if (receiver.type === "iio") yield fault("mode", "needs three channels or more: use an spi receiver");
  const [first, ...others] = spaced_antenna.receivers;
  const baselines = others.map(({ right_m, up_m }) => [right_m - first.right_m, up_m - first.up_m]);
  const spans = baselines.some(([x, y]) =>
    baselines.some(([u, v]) => Math.abs(x * v - y * u) > 0.2 * Math.hypot(x, y) * Math.hypot(u, v)),
  );
  if (!spans) yield fault("spaced_antenna.receivers", "lie along one line, so they cannot see the wind across it");
}
