import type { Config } from "../schema/index.ts";
import type { Cut } from "../schema/scan.ts";
import { waveformOf } from "../waveform.ts";
import { type Fault, fault, waveformKey } from "./fault.ts";
import { modeCutFaults, modeFaults, modeWaveformFaults } from "./modes.ts";
import { productFaults } from "./products.ts";
import { waveformFaults } from "./waveform.ts";
import { wiringFaults } from "./wiring.ts";

function* cutFaults(config: Config, cut: Cut, index: number): Generator<Fault> {
  const waveform = waveformOf(config, cut);
  yield* modeCutFaults(config, cut, index);
  for (const [key, problem] of [...waveformFaults(config, waveform), ...modeWaveformFaults(config, waveform)])
    yield fault(waveformKey(cut, index, key), problem);
  if (cut.type === "sector" && cut.from_azimuth_deg % 360 === cut.to_azimuth_deg % 360) {
    yield fault(`scan.cuts.${index}.to_azimuth_deg`, "equals from_azimuth_deg: for a whole circle use type ppi");
  }
  if (cut.type === "rhi" && cut.from_elevation_deg === cut.to_elevation_deg) {
    yield fault(`scan.cuts.${index}.to_elevation_deg`, "equals from_elevation_deg: for one direction use type fixed");
  }
}

function* simulatorFaults({ calibration, receiver, simulator }: Config): Generator<Fault> {
  const needed = "cannot be null: the simulator needs it";
  if (calibration.noise_h_dbm === null) yield fault("calibration.noise_h_dbm", needed);
  if (calibration.radar_constant_db === null) yield fault("calibration.radar_constant_db", needed);
  if (receiver.full_scale_dbm === null) yield fault("receiver.full_scale_dbm", needed);
  if (simulator.scene === "cfradial" && simulator.cfradial.file === undefined) {
    yield fault("simulator.scene", "is cfradial, so simulator.cfradial.file must name a file");
  }
}

function* mqttFaults({ mqtt }: Config): Generator<Fault> {
  if (mqtt.password && mqtt.username === null) yield fault("mqtt.username", "must be given with a password");
  if ((mqtt.tls.cert_file === undefined) !== (mqtt.tls.key_file === undefined))
    yield fault("mqtt.tls", "needs both cert_file and key_file, or neither");
  if (Object.keys(mqtt.tls).length > 0 && /^(mqtt|ws):/.test(mqtt.url ?? ""))
    yield fault("mqtt.url", "is not encrypted, though mqtt.tls is set: use mqtts:// or wss://");
  if (mqtt.url === null) {
    if (mqtt.protocol === "5") yield fault("mqtt.protocol", "is 5, which the embedded broker lacks: set mqtt.url");
  } else if (!URL.canParse(mqtt.url)) {
    yield fault("mqtt.url", "is not a URL: write it as mqtt://host:1883");
  } else if (mqtt.url.includes("@")) {
    yield fault("mqtt.url", "holds a login: put that in mqtt.username and mqtt.password, which are never logged");
  }
}

/** Faults that lie between keys, each of which is valid alone. */
export function* faultsBetweenKeys(config: Config): Generator<Fault> {
  yield* mqttFaults(config);
  yield* productFaults(config);
  yield* modeFaults(config);
  if (config.receiver.type === "replay") {
    if (config.receiver.replay.file === undefined) {
      yield fault("receiver.type", "is replay, so receiver.replay.file must name a recording");
    }
    // A recording brings its own scan, and its gates are known only once it is read.
    return;
  }
  for (const [index, cut] of config.scan.cuts.entries()) yield* cutFaults(config, cut, index);
  if (config.receiver.type === "simulator") yield* simulatorFaults(config);
  yield* wiringFaults(config);
}
