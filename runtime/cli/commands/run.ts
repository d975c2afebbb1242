import { causeOf, VirgaError } from "../../../config/error.ts";
import {
  isSetByUser,
  refuseFaults,
  resolveConfig,
  type Settings,
  withOverride,
} from "../../../config/loading/resolve.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { changesBetween } from "../../../config/revisions/changes.ts";
import { RevisionStore } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { Relay } from "../../console/relay.ts";
import { startConsole } from "../../console/server.ts";
import { tapRadar } from "../../console/upstreams.ts";
import { optionsOf, proveBroker } from "../../mqtt/connection.ts";
import { startEmbeddedBroker } from "../../mqtt/embedded-broker.ts";
import { checkFeasible } from "../../radar/check/check.ts";
import { RequestDispatcher } from "../../radar/requests/dispatcher.ts";
import { checkAside } from "../../radar/revisions/checking.ts";
import { startingPoint } from "../../radar/revisions/start.ts";
import { RevisionSupervisor } from "../../radar/revisions/supervisor.ts";
import { storageFaults } from "../../radar/service/outputs.ts";
import { Radar } from "../../radar/service/radar.ts";
import { lockSite } from "../../radar/service/site-lock.ts";
import { EchoMapStore } from "../../radar/storage/echo-map-store.ts";
import { openOrderStore } from "../../radar/transmitter/order-store.ts";
import { Link } from "../../radar/uplink/link.ts";
import { backgroundOutput } from "../../system/background-output.ts";
import { createLog } from "../../system/log.ts";
import { notifySystemd } from "../../system/watchdog.ts";
import { stopSignal } from "../interruption.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, LiveLine } from "../terminal.ts";

interface RunOptions extends SettingOptions {
  mqttPort?: number;
  httpPort?: number;
  stateDir?: string;
}

function statusLine(radar: Radar): string {
  const { radials, deadline_misses: misses, rss_mb: rssMb, alarms } = radar.health();
  const { latest } = radar;
  const beam = latest
    ? `az ${latest.azimuthDeg.toFixed(1).padStart(5)}° el ${latest.elevationDeg.toFixed(1)}°`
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

function localSettings(options: RunOptions): Settings {
  const [given, port] = [settingsOf(options), options.httpPort];
  const settings =
    port === undefined ? given : withOverride(given, "--http-port", { console: { enabled: true, port } });
  if (options.mqttPort === undefined) return settings;
  if (resolveConfig(settings).mqtt.url === null)
    return withOverride(settings, "--mqtt-port", { mqtt: { embedded_port: options.mqttPort } });
  throw new VirgaError(
    "usage",
    "--mqtt-port is for the embedded broker, but mqtt.url names another. Put the port in the URL.",
  );
}

function greet(config: Config, brokerUrl: string, consoleUrl: string | undefined): void {
  const { site } = config;
  console.log(`Virga is running on ${receiverOf(config).sourceName(config)}. Ctrl-C stops it.`);
  if (consoleUrl) console.log(`Console:    ${consoleUrl}`);
  console.log(`Broker:     ${brokerUrl}`);
  console.log(`Topics:     virga/${site.id}/#`);
  console.log(`Try:        mosquitto_sub -L ${brokerUrl}/virga/${site.id}/health`);
}

export async function run(options: RunOptions): Promise<void> {
  const [stop, local, { stateDir }] = [stopSignal(), localSettings(options), options];
  const [own, { nowSeconds }] = [resolveConfig(local), systemClock];
  const closers: (() => unknown)[] = [await lockSite(own, stateDir)];
  try {
    refuseFaults(local, storageFaults(own, stateDir));
    // A file of TLS that cannot be read is better told now.
    optionsOf(own.mqtt);
    const log = createLog(own, stateDir);
    const store = await RevisionStore.open(stateDir);
    const orders = await openOrderStore(stateDir, store);
    const start = await startingPoint(local, store, nowSeconds());
    const { settings, config } = start;
    if (start.number === 0) checkFeasible(settings, config);
    // It runs whenever the radar's own config asks for it, so that a push to another broker can be taken back.
    const broker =
      own.mqtt.url === null
        ? await startEmbeddedBroker(own.mqtt.embedded_port, !isSetByUser(local, "mqtt", "embedded_port"))
        : undefined;
    if (broker) closers.push(broker.close);
    const relay = new Relay();
    const { enabled, address, port, host_names: hostNames } = own.console;
    const orAnyPort = !isSetByUser(local, "console", "port");
    const web =
      enabled && (await startConsole(relay, { address, port, hostNames, orAnyPort, health: () => radar.health() }));
    if (web) closers.push(web.close);

    const echoMaps = new EchoMapStore(stateDir, receiverOf(config).isLive);
    await echoMaps.load().catch((error) => log.warn(causeOf(error)));
    const link = new Link(config, broker?.url, stateDir, log);
    const radar = new Radar(settings, config, { link, orders, echoMaps, stateFolder: stateDir, log });
    const joinConsole = web && tapRadar(relay, config.site.id, radar.link);
    const supervisor = new RevisionSupervisor(start, {
      local,
      store,
      radar,
      log,
      nowSeconds,
      check: checkAside,
      proveBroker,
    });
    const dispatcher = new RequestDispatcher({ radar, supervisor, store, log });
    if (joinConsole) joinConsole(dispatcher);
    const notifyStopping = notifySystemd(() => radar.isAlive);
    closers.push(
      () => dispatcher.close(),
      () => supervisor.close(),
      notifyStopping,
    );
    if (start.reasons.length > 0) radar.alarms.raise("config", start.reasons.join(" "));
    const pushed = changesBetween(own, config).map(({ key }) => key);
    if (pushed.length > 0)
      log.info(`Revision ${start.number} is laid over the radar's own config, and sets ${pushed.join(", ")}.`);

    greet(config, config.mqtt.url ?? broker?.url ?? "", web ? web.url : undefined);
    closers.push(showStatus(radar));
    await radar.run(stop, notifyStopping);
    await supervisor.forgiveStarts();
    log.info(`Stopped after ${counted(radar.health().radials, "radial")}.`);
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
