import { fault } from "../rules/fault.ts";
import type { KeyBuilders } from "../schema/own-keys.ts";
import type { ModeDescription } from "./description.ts";

/** Room for what describes a gate's spectrum and its six echoes, when it is sent between threads. */
const SPECTRUM_HEADER_BYTES = 768;

const keys = ({ choice, count, quantity, section, toggle }: KeyBuilders) =>
  section("The `profiler` mode: Doppler spectra, and the wind from several beams.", {
    coherent_integration: count(
      1,
      16_384,
      "Received pulses added into each sample. With null, as many as `max_velocity_mps` allows.",
    )
      .nullable()
      .default(null),
    max_velocity_mps: quantity("m/s", 1, 200, "Radial velocity that must not fold.").default(15),
    fft_points: count(
      16,
      4096,
      "Samples in each spectrum. The rest of a beam's dwell is averaged incoherently.",
    ).default(128),
    window: choice(["hann", "blackman", "blackman-nuttall"], "Window of each spectrum.").default("hann"),
    reject_transients: toggle("Leave birds and aircraft out of the average.").default(true),
    reject_lines: toggle("Remove other transmitters' carriers, which are alike in every gate.").default(true),
    clutter_width_mps: quantity("m/s", 0, 1, "Widest ground clutter that is removed. With 0, none is.").default(0.1),
    estimator: choice(["gaussian-fit", "moments"], "How a peak is measured.").default("gaussian-fit"),
    publish_spectra: toggle("Make a `spectra` product of each dwell.").default(false),
    period_min: count(1, 1440, "Minutes in each averaged profile. They must divide a day.").default(10),
    consensus_window_mps: quantity("m/s", 0.2, 20, "A beam's velocities agree if they lie within this span.").default(
      2,
    ),
    consensus_share: quantity("", 0.1, 1, "Share of a beam's dwells that must agree.").default(0.4),
    max_residual_mps: quantity("m/s", 0.05, 10, "Beams that disagree by more than this give no wind.").default(0.6),
    max_error_mps: quantity("m/s", 0.5, 20, "A wind whose error is greater than this is withheld.").default(1.5),
    buoyancy_frequency_per_s: quantity("1/s", 0.001, 0.1, "N, for the rate of dissipation.").default(0.011),
    rass: section("Virtual temperature from the echo of a sound wave, in vertical dwells with no pulse code.", {
      enabled: toggle("Look for that echo.").default(false),
      expected_k: quantity("K", 220, 330, "It is found within about 20 K of this.").default(285),
    }),
  });

/** A wind profiler that swings its beam. */
export const profiler: ModeDescription<typeof keys> = {
  keys,
  channels: () => 1,
  isPolarimetric: false,
  takesTwoBeams: false,
  takesStagger: false,
  takesSingleCodes: false,
  takesCodeSets: true,
  stares: true,
  needsCalibratedNoise: false,
  gathers: "periods",
  swingsBeams: true,
  extraGateBytes: (config) => SPECTRUM_HEADER_BYTES + config.profiler.fft_points * Float32Array.BYTES_PER_ELEMENT,
  *keyFaults(config) {
    if (1440 % config.profiler.period_min !== 0)
      yield fault("profiler.period_min", "must divide a day of 1440 minutes");
    if (config.profiler.fft_points % 2 !== 0) yield fault("profiler.fft_points", "must be even");
  },
  *waveformFaults(config, waveform, code) {
    const period = code?.period ?? 1;
    if ((config.profiler.coherent_integration ?? period) % period !== 0)
      yield ["pulse_code", `has ${period} codes, so profiler.coherent_integration must be a multiple of that`];
    else if (waveform.pulses % period !== 0) yield ["pulses", `must be a multiple of the ${period} codes`];
  },
};
