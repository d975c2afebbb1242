import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { rounded } from "../../messages/radial-record.ts";
import { type HealthMessage, MESSAGE_VERSION } from "../../messages/topics.ts";
import type { Radar } from "./radar.ts";

export interface Running {
  revision: string;
  kernels: KernelName | null;
  warning: string | undefined;
}

export function healthOf(
  radar: Radar,
  { revision, kernels, warning }: Running,
  temperatureC: number | null,
): HealthMessage {
  const { counters, flow, link, config } = radar;
  const { events, products } = link.spools;
  return {
    version: MESSAGE_VERSION,
    time: new Date().toISOString(),
    uptime_s: Math.round(process.uptime()),
    config_revision: revision,
    receiver: config.receiver.type,
    kernels,
    standby: radar.isStandby,
    recording: radar.outputs.isRecording,
    warnings: warning ? [warning] : [],
    alarms: radar.alarms.raised,
    dwells: counters.get("dwells"),
    radials: counters.get("radials"),
    deadline_misses: counters.get("deadlineMisses"),
    shedding: flow.shed,
    shed_radials: counters.get("shedRadials"),
    shed_dwells: counters.get("shedDwells"),
    blanked_dwells: counters.get("blankedDwells"),
    lost_dwells: counters.get("lostDwells"),
    lost_pulses: counters.get("lostPulses"),
    unsent_radials: counters.get("unsentRadials") + link.unsentRadials,
    unsent_events: events.dropped,
    unsent_products: products.dropped,
    unused_radials: counters.get("unusedRadials"),
    unarchived_sweeps: counters.get("unarchivedSweeps"),
    unrecorded_dwells: counters.get("unrecordedDwells"),
    crc_errors: counters.get("crcErrors"),
    overflows: counters.get("overflows"),
    device_faults: counters.get("deviceFaults"),
    dsp_restarts: counters.get("dspRestarts"),
    refused_requests: counters.get("refusedRequests"),
    connections: link.connections,
    sent_bytes: link.sentBytes,
    spool: { messages: events.length + products.length, bytes: events.bytes + products.bytes },
    latency_share: flow.latencyShares.percentiles(),
    load_share: flow.loadShares.percentiles(),
    stage_share: flow.stageShares,
    budget_share: config.loop.budget_share,
    ring_fill: { dwells: rounded(radar.ringFill.dwells, 3), radials: rounded(radar.ringFill.radials, 3) },
    noise_dbm: radar.latest?.noiseDbm.map((dbm) => (dbm === null ? null : rounded(dbm, 2))) ?? [],
    instrument: flow.instrument,
    cpu_temperature_c: temperatureC,
    rss_mb: rounded(process.memoryUsage.rss() / 1e6, 1),
  };
}
