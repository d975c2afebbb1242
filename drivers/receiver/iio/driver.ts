import { accessSync, constants } from "node:fs";
import type { WaveformFault } from "../../../config/rules/waveform.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { prtPatternSeconds, waveformOf } from "../../../config/waveform.ts";
import type { LiveDriver } from "../driver.ts";
import { gateLayoutOf, gateSpacingProblem } from "../stream/gates.ts";
import { IioDevice, iioFailure } from "./device.ts";
import { linkLoads, loadFaults } from "./load.ts";
import { checkedRateHz, IioReceiver, iioChannelsOf } from "./receiver.ts";

function* waveformFaults(config: Config, waveform: WaveformConfig): Generator<WaveformFault> {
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

function checkDevice(config: Config): string {
  const device = new IioDevice(config.receiver.iio.device);
  device.formatOf(iioChannelsOf(config));
  for (const [path, mode] of [
    [`/dev/${device.id}`, constants.R_OK],
    [`${device.folder}/buffer/enable`, constants.W_OK],
  ] as const) {
    try {
      accessSync(path, mode);
    } catch (error) {
      throw iioFailure("use", path, error);
    }
  }
  // The attributes may be what sets the rate, and only a run writes them.
  const { attributes, sample_rate_hz: wantedHz } = config.receiver.iio;
  for (const { device: name } of attributes) new IioDevice(name);
  return `${device.id}, to sample at ${attributes.length > 0 ? wantedHz : checkedRateHz(device, config)} Hz.`;
}

export const iio: LiveDriver = {
  open: (config, platform) => new IioReceiver(config, platform),
  checks: (config) => [["receiver", () => checkDevice(config)]],
  waveformFaults,
  linkLoads,
  loadFaults,
};
