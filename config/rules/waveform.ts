import { LIMITS } from "../limits.ts";
import type { Config } from "../schema/index.ts";
import type { WaveformConfig } from "../schema/scan.ts";
import {
  channelsOf,
  gateMicroseconds,
  prtPatternSeconds,
  pulseCodeOf,
  SPEED_OF_LIGHT_MPS,
  sampledGatesOf,
} from "../waveform.ts";

export type WaveformFault = [key: keyof WaveformConfig, problem: string];

export function* pulseCodeFaults(waveform: WaveformConfig): Generator<WaveformFault> {
  const code = pulseCodeOf(waveform);
  if (!code) return;
  const gateUs = gateMicroseconds(waveform);
  const chips = Number(code.name.split("-")[1] ?? Math.min(Math.max(code.chips, LIMITS.leastChips), LIMITS.chips));
  if (Math.abs(waveform.pulse_width_us / (chips * gateUs) - 1) <= 0.01) return;
  const need =
    code.name === "chirp" ? `a whole number of gates from ${LIMITS.leastChips} to ${LIMITS.chips}` : `${chips} gates`;
  yield [
    "pulse_width_us",
    `must be as long as ${need} for a ${code.name} pulse: use ${Number((chips * gateUs).toFixed(3))}`,
  ];
}

export function* waveformFaults(config: Config, waveform: WaveformConfig): Generator<WaveformFault> {
  yield* pulseCodeFaults(waveform);
  const samples = waveform.pulses * sampledGatesOf(waveform) * channelsOf(config);
  if (samples > LIMITS.dwellSamples) {
    yield ["pulses", `makes a dwell of ${samples} samples, over the limit of ${LIMITS.dwellSamples}: use fewer pulses`];
  }

  const pattern = prtPatternSeconds(waveform);
  const code = pulseCodeOf(waveform);
  if (waveform.stagger === "radials" && new Set(pattern).size !== 2)
    yield ["stagger", "is radials, so prt_us must list two PRTs"];
  // Where two PRTs take turns pulse by pulse, the long one's range counts.
  const isStaggered = pattern.length === 2 && waveform.stagger === "pulses" && !code;
  const reachM = (SPEED_OF_LIGHT_MPS * (isStaggered ? Math.max(...pattern) : Math.min(...pattern))) / 2;
  const gatesInReach =
    Math.floor((reachM - waveform.first_gate_m) / waveform.gate_spacing_m) + 1 - (code?.tailGates ?? 0);
  if (waveform.gates > gatesInReach) {
    const mend = gatesInReach > 0 ? `use at most ${gatesInReach} gates` : "use a nearer first_gate_m";
    yield ["gates", `runs past the unambiguous range of ${(reachM / 1000).toFixed(1)} km: ${mend}, or a longer prt_us`];
  }
}
