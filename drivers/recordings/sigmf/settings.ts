import { VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import { isSetByUser, resolveConfig, type Settings } from "../../../config/loading/resolve.ts";
import type { Config, ConfigInput } from "../../../config/schema/index.ts";
import { channelsOf, prtPatternSeconds } from "../../../config/waveform.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { ByteWindow } from "../../files/byte-window.ts";
import { EQUAL_SHARE, halfPeakPower, surveyPulses } from "../../receiver/stream/edges.ts";
import { channelRolesOf, gateLayoutOf, gateSpacingProblem, sampleSpacingM } from "../../receiver/stream/gates.ts";
import { SampleWindow } from "../../receiver/stream/window.ts";
import { type SigmfMetadata, sigmfFormat } from "./metadata.ts";

const SURVEY_SAMPLES = 1 << 20;
/** The cutter holds three of these. */
const MOST_PRT_SAMPLES = 1 << 21;

function survey(metadata: SigmfMetadata, config: Config, settings: Settings): ReturnType<typeof surveyPulses> {
  const format = sigmfFormat(metadata, config, settings);
  const { trigger } = channelRolesOf(config);
  const window = new SampleWindow(format, [trigger], SURVEY_SAMPLES);
  const file = new ByteWindow(metadata.dataPath);
  try {
    file.pass(metadata.startBytes + metadata.captures[0].headerBytes);
    const next = () => file.peek(Math.max(Math.min(1 << 18, metadata.endBytes - file.position), 0));
    for (let bytes = 1; bytes > 0; file.skip(bytes)) bytes = window.append(next());
  } finally {
    file.close();
  }
  const samples = window.channel(trigger).subarray(0, 2 * window.length);
  const triggerDbfs = config.receiver.stream.trigger_dbfs;
  if (triggerDbfs !== null) return surveyPulses(samples, fromDb(triggerDbfs));
  // The strongest pulses give the spacing, and half their height the width. But the peak may be a spike of interference.
  const half = halfPeakPower(samples, 0, window.length);
  const [top, ...lower] = [4 * EQUAL_SHARE, 1, 1 / 4, 1 / 16].map((share) => surveyPulses(samples, share * half));
  return lower.find((found) => found && (!top || Math.abs(found.spacings[0] - top.spacings[0]) < 1)) ?? top;
}

/** SigMF knows nothing of radar. What the user has not set is measured from the pulses, and `note` is told of it. */
export function sigmfConfig(metadata: SigmfMetadata, settings: Settings, note: (message: string) => void): Config {
  const { dataPath, sampleRateHz, frequencyHz, coordinates } = metadata;
  const refusal = (problem: string) => new VirgaError("recording", `${dataPath} ${problem}.`);
  const isSet = (key: string) => isSetByUser(settings, "waveform", key);
  if (frequencyHz === undefined && !isSetByUser(settings, "radar", "frequency_mhz")) {
    throw refusal("does not state its frequency. Give it: --set radar.frequency_mhz=…");
  }
  if (frequencyHz && !isSetByUser(settings, "radar", "frequency_mhz")) {
    note(
      `The carrier is taken as ${frequencyHz / 1e6} MHz. If that is only the receiver's IF, set radar.frequency_mhz.`,
    );
  }
  const values: ConfigInput = {
    site: { longitude_deg: coordinates[0], latitude_deg: coordinates[1], altitude_m: coordinates[2] },
    receiver: { full_scale_dbm: null },
    calibration: { noise_h_dbm: null, noise_v_dbm: null, radar_constant_db: null },
  };
  const resolved = (more: ConfigInput) =>
    resolveConfig(settings, { origin: `metadata of ${dataPath}`, values: { ...values, ...more } });
  const frequency_mhz = frequencyHz && frequencyHz / 1e6;
  const { stream } = resolved({ radar: { frequency_mhz } }).receiver;
  const hasV =
    stream.v_channel < metadata.channels &&
    ![stream.trigger_channel, stream.burst_channel, stream.h_channel].includes(stream.v_channel);
  values.radar = { frequency_mhz, polarization: hasV ? "dual" : "single" };
  const given = resolved({});
  if (given.waveform.pulse_code !== "none")
    throw refusal("is a stream, whose pulses Virga cannot compress. Unset waveform.pulse_code");
  const lastChannel = Math.max(...channelRolesOf(given).all);
  if (lastChannel >= metadata.channels) {
    throw refusal(`has no channel ${lastChannel}. Check radar.polarization and receiver.stream`);
  }

  const found = survey(metadata, given, settings);
  const microseconds = (samples: number) => Number(((1e6 * samples) / sampleRateHz).toFixed(3));
  const foundUs = found?.spacings.map(microseconds);
  if (!isSet("prt_us")) {
    if (!foundUs) throw refusal("shows no steady pulses at its start. Set waveform.prt_us, and check receiver.stream");
    note(`The pulses come every ${foundUs.join(" and ")} µs.`);
  } else if (found && foundUs) {
    const givenSamples = prtPatternSeconds(given.waveform).map((seconds) => seconds * sampleRateHz);
    const slack = 2 + (given.receiver.stream.jitter_us * sampleRateHz) / 1e6;
    if (!found.spacings.every((spacing) => givenSamples.some((samples) => Math.abs(samples - spacing) <= slack))) {
      throw refusal(
        `has pulses every ${foundUs.join(" and ")} µs. Change waveform.prt_us to that, or set receiver.stream.trigger_dbfs`,
      );
    }
  }
  const stepM = sampleSpacingM(sampleRateHz);
  const pulse_width_us = microseconds(found?.width ?? 1);
  if (!isSet("pulse_width_us"))
    note(`The pulse seems ${pulse_width_us} µs long. Set waveform.pulse_width_us if it is not.`);
  const pulseSamples = gateLayoutOf(resolved({ waveform: { pulse_width_us } }).waveform, sampleRateHz).pulseSamples;
  const measured = {
    prt_us: foundUs,
    pulse_width_us,
    first_gate_m: pulseSamples * stepM,
    gate_spacing_m: pulseSamples * stepM,
  };

  const { waveform } = resolved({ waveform: measured });
  const problem = gateSpacingProblem(waveform, sampleRateHz);
  if (problem) throw new VirgaError("config", `waveform.gate_spacing_m ${problem}.`);
  const prtSamples = prtPatternSeconds(waveform).map((seconds) => seconds * sampleRateHz);
  if (Math.max(...prtSamples) > MOST_PRT_SAMPLES)
    throw refusal(`has over ${MOST_PRT_SAMPLES} samples from pulse to pulse`);
  const { firstSample, gateSamples } = gateLayoutOf(waveform, sampleRateHz);
  // One sample is spared, for a pulse that comes early.
  const fitting = Math.floor((Math.min(...prtSamples) - 1 - firstSample) / gateSamples);
  if (fitting < (isSet("gates") ? waveform.gates : 1))
    throw refusal(`has room for ${Math.max(fitting, 0)} gates between pulses`);
  const allowed = Math.min(LIMITS.gates, Math.floor(LIMITS.dwellSamples / (waveform.pulses * channelsOf(given))));
  const config = resolved({ waveform: { ...measured, gates: Math.min(fitting, allowed) } });
  if (config.waveform.gates > allowed)
    throw refusal(`would make a dwell of over ${LIMITS.dwellSamples} samples. Use fewer gates`);
  return config;
}
