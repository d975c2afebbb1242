import { setTimeout as sleep } from "node:timers/promises";
import type { MqttClient } from "mqtt";
import { pino } from "pino";
import { VirgaError } from "../../../config/error.ts";
import { createConfig } from "../../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../../config/waveform.ts";
import { openModel } from "../../../drivers/simulator/open.ts";
import { Chain } from "../../../dsp/chain.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { encodeRadial } from "../../messages/packing.ts";
import { rounded } from "../../messages/radial-record.ts";
import { thinned } from "../../messages/thinning.ts";
import { topicOf } from "../../messages/topics.ts";
import type { Login } from "../../mqtt/connection.ts";
import { scanPlan } from "../../plan/plan.ts";
import { RecentValues } from "../../radar/health/latency.ts";
import { Link } from "../../radar/uplink/link.ts";

const RADIALS = { fields: ["DBZH", "VRADH", "ZDR", "KDP"], bits: 8, gate_step: 1, flags: false } as const;
const PATIENCE_MS = 10_000;

async function until(isDone: () => boolean): Promise<void> {
  for (const endMs = performance.now() + PATIENCE_MS; !isDone() && performance.now() < endMs; ) await sleep(10);
}

/**
 * Sends a radial of four fields from each of many radars, at the default preset's rate, by the link that a radar uses. With a
 * login, each radar takes its own name, bench-0 and so on, and the same password. `listener` counts what comes through.
 */
export async function loadBroker(
  listener: MqttClient,
  broker: Login & { url: string },
  radars: number,
  seconds: number,
) {
  const config = createConfig({ mqtt: { radials: { ...RADIALS, fields: [...RADIALS.fields] } } });
  const { dwell } = (await openModel(config, 0)).observe(scanPlan(config).next().value, 0);
  const [radial] = new Chain(config, selectKernels().kernels).process(dwell);
  const packed = thinned(radial, config.mqtt.radials);
  const sites = Array.from({ length: radars }, (_, index) => `bench-${index}`);
  const links = sites.map((id) => {
    const mqtt = { ...config.mqtt, ...broker, username: broker.username && id };
    return new Link({ ...config, site: { ...config.site, id }, mqtt }, undefined, undefined, pino({ enabled: false }));
  });
  const [sentMs, heard, delaysMs] = [[] as number[], new Map<string, number>(), new RecentValues()];
  let [received, bytes] = [0, 0];
  listener.on("message", (topic, payload) => {
    const round = heard.get(topic) ?? 0;
    heard.set(topic, round + 1);
    delaysMs.add(performance.now() - sentMs[round]);
    [received, bytes] = [received + 1, payload.length];
  });
  try {
    await listener.subscribeAsync(sites.map((site) => topicOf(site, "radial")));
    for (const link of links) link.open();
    await until(() => links.every((link) => link.isConnected));
    if (!links.every((link) => link.isConnected))
      throw new VirgaError("network", `The broker does not let bench-0 to ${sites.at(-1)} in.`);
    const [periodMs, startMs] = [1000 * dwellSecondsOf(config.waveform), performance.now()];
    for (let round = 0; packed && round * periodMs < 1000 * seconds; round++) {
      await sleep(startMs + round * periodMs - performance.now());
      const payload = encodeRadial({ ...packed, sequence: round, config_revision: "" });
      sentMs.push(performance.now());
      for (const link of links) link.sendRadial(payload);
    }
    await until(() => received === radars * sentMs.length);
    const perSecond = received / ((performance.now() - startMs) / 1000);
    const figures = {
      radials_per_s: Math.round(perSecond),
      mb_per_s: rounded((perSecond * bytes) / 1e6, 2),
      delay_ms: delaysMs.percentiles(),
    };
    return { radars, radial_bytes: bytes, sent: radars * sentMs.length, received, ...figures };
  } finally {
    await Promise.all(links.map((link) => link.close({ isForGood: true })));
    listener.end(true);
  }
}
