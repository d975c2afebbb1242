import { receiverOf } from "../receivers/index.ts";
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
  const { isLive, faults } = receiverOf(config);
  // A recording brings its own scan, and its gates are known only once it is read.
  if (isLive) for (const [index, cut] of config.scan.cuts.entries()) yield* cutFaults(config, cut, index);
  yield* faults?.(config) ?? [];
  if (isLive) yield* wiringFaults(config);
}
