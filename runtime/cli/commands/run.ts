import { VirgaError } from "../../../config/error.ts";
import { isSetByUser, resolveConfig, withOverride } from "../../../config/loading/resolve.ts";
import { checkFeasible } from "../../check/feasibility.ts";
import { startEmbeddedBroker } from "../../mqtt/embedded-broker.ts";
import { backgroundOutput } from "../../service/background-output.ts";
import { lockReceiver } from "../../service/device-lock.ts";
import { startHttp } from "../../service/http.ts";
import { createLog } from "../../service/log.ts";
import { Radar } from "../../service/radar.ts";
import { stopSignal } from "../interruption.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, LiveLine } from "../terminal.ts";

export interface RunOptions extends SettingOptions {
  mqttPort?: number;
  httpPort?: number;
  stateDir?: string;
}

function statusLine(radar: Radar): string {
  const { radials, deadline_misses: misses, rss_mb: rssMb, alarms } = radar.health();
  const { latest } = radar;
  const beam = latest
    ? `az ${latest.azimuth_deg.toFixed(1).padStart(5)}° el ${latest.elevation_deg.toFixed(1)}°`
    : "waiting";
  const broker = radar.link.isConnected ? "broker up" : "broker DOWN";
  return [
    beam,
    counted(radials, "radial"),
    `${misses} late`,
    `${Math.round(rssMb)} MB`,
    broker,
    ...alarms.map(({ name }) => `ALARM ${name}`),
  ].join(" | ");
}

/** Shows the status until the returned function is called: in place on a terminal, and every 5 s elsewhere. */
function showStatus(radar: Radar): () => void {
  const output = backgroundOutput(process.stdout);
  const line = new LiveLine(output);
  const timer = process.stdout.isTTY
    ? setInterval(() => line.show(statusLine(radar)), 500)
    : setInterval(() => output.write(`${statusLine(radar)}\n`), 5000);
  return () => {
    clearInterval(timer);
    line.clear();
  };
}

export async function run(options: RunOptions): Promise<void> {
  const stop = stopSignal();
  let settings = settingsOf(options);
  if (options.mqttPort !== undefined)
    settings = withOverride(settings, "--mqtt-port", { mqtt: { embedded_port: options.mqttPort } });
  const config = resolveConfig(settings);
  if (config.mqtt.url !== null && options.mqttPort !== undefined) {
    throw new VirgaError(
      "usage",
      "--mqtt-port is for the embedded broker, but mqtt.url names another. Put the port in the URL.",
    );
  }
  checkFeasible(settings, config);
  const log = createLog(config, options.stateDir);

  const closers: (() => unknown)[] = [];
  try {
    closers.push(await lockReceiver(config));
    let brokerUrl = config.mqtt.url;
    if (brokerUrl === null) {
      const broker = await startEmbeddedBroker(
        config.mqtt.embedded_port,
        !isSetByUser(settings, "mqtt", "embedded_port"),
      );
      closers.push(broker.close);
      brokerUrl = broker.url;
    }
    const radar = new Radar(settings, config, brokerUrl, options.stateDir, log);
    const http = options.httpPort === undefined ? undefined : await startHttp(options.httpPort, () => radar.health());
    if (http) closers.push(http.close);

    const { type, replay, spi, iio } = config.receiver;
    const source = { simulator: "the simulator", replay: replay.file, spi: spi.device, iio: iio.device }[type];
    console.log(`Virga is running on ${source}. Ctrl-C stops it.`);
    console.log(`Broker:     ${brokerUrl}`);
    console.log(`Topics:     virga/${config.site.id}/#`);
    console.log(`Try:        mosquitto_sub -L ${brokerUrl}/virga/${config.site.id}/health`);
    if (http) console.log(`Health:     ${http.url}`);
    closers.push(showStatus(radar));
    await radar.run(stop);
    log.info(`Stopped after ${counted(radar.health().radials, "radial")}.`);
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
