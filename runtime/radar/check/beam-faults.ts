import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { prtPatternSeconds, pulseCodeOf, waveformOf } from "../../../config/waveform.ts";
import { pulsesPerSample } from "../../../dsp/profiler/integration.ts";
import { solveWind } from "../../../dsp/wind/beam-swinging.ts";
import { directionsOf } from "../../plan/plan.ts";
import { summedWaveform } from "./trial-dwells.ts";

/** A profiler's scan that cannot give what its config asks for. */
export function* beamFaults(config: Config): Generator<Fault> {
  if (config.mode !== "profiler") return;
  const { profiler, scan } = config;
  const directions = directionsOf(config);
  if (directions.length < 3) {
    yield fault("scan.cuts", `has ${directions.length} of the 3 beams or more that a wind needs`);
  } else if (!solveWind(directions.map((beam) => ({ beam, velocityMps: 0 })))) {
    yield fault(
      "scan.cuts",
      "has beams that cannot resolve the wind: tilt two of them by 10° or more, about 90° apart",
    );
  }
  let listens = false;
  for (const [index, cut] of scan.cuts.entries()) {
    const waveform = summedWaveform(config, waveformOf(config, cut));
    const code = pulseCodeOf(waveform);
    const samples = Math.floor(
      waveform.pulses / pulsesPerSample(config, prtPatternSeconds(waveform)[0], code?.period ?? 1),
    );
    if (samples < profiler.fft_points)
      yield fault(
        `scan.cuts.${index}`,
        `gives ${samples} samples, fewer than profiler.fft_points: use more waveform.pulses`,
      );
    listens ||=
      !code && directionsOf({ scan: { cuts: [cut] } }).some(({ elevationDeg }) => Math.abs(elevationDeg - 90) < 1);
  }
  if (profiler.rass.enabled && !listens)
    yield fault("profiler.rass.enabled", "needs a vertical cut whose pulse_code is none");
  else if (profiler.rass.enabled && config.receiver.type === "spi" && config.receiver.spi.coherent_sums > 1)
    yield fault("receiver.spi.coherent_sums", "would filter out the sound's echo: set it to 1");
}
