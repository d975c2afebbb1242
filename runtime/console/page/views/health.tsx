import type { HealthMessage, InstrumentHealth } from "../../../messages/topics.ts";
import { Chart } from "../parts/chart.tsx";
import type { Watched } from "../watched.ts";

/** A smaller rise of the noise is within the error of its calibration. */
const LEAST_RISE_DB = 1;

function faultsOf(found: InstrumentHealth): [string, string][] {
  const { phase_noise_deg: phaseDeg, noise_rise_db: riseDb, interference_share: hitShare } = found;
  const imbalance = found.imbalance.flatMap((each, channel) =>
    each ? [`${each.gain_db} dB and ${each.skew_deg}° in channel ${channel + 1}`] : [],
  );
  const tones = found.tones.map((tone) => `${tone.power_dbm} dBm at ${Math.round(tone.frequency_hz / 1000)} kHz`);
  const rows: [string, string][] = [
    ["Phase noise", phaseDeg === null ? "" : `${phaseDeg.toFixed(2)}°, with ${found.jitter_db} dB of jitter`],
    ["I/Q imbalance", imbalance.join("; ")],
    ["Tones", tones.join("; ")],
    ["Interference", hitShare > 0 ? `${(100 * hitShare).toPrecision(2)}% of the samples` : ""],
    ["Noise", riseDb !== null && riseDb >= LEAST_RISE_DB ? `up to ${riseDb} dB over its calibration` : ""],
    ["ADC", found.clip_dbm === null ? "" : `clips at ${found.clip_dbm} dBm, under its full scale`],
  ];
  const faults = rows.filter(([, words]) => words !== "");
  return faults.length > 0 ? faults : [["Instrument", "no fault found in the samples"]];
}

function factsOf(now: HealthMessage): [string, string][] {
  return [
    ["Running", `${(now.uptime_s / 3600).toFixed(2)} h on the ${now.receiver} receiver, ${now.kernels} kernels`],
    ["Radials", `${now.radials} made, ${now.deadline_misses} late, ${now.shed_radials} with work shed`],
    [
      "Load",
      now.load_share ? `99% of dwells take under ${Math.ceil(100 * now.load_share.p99)}% of their time` : "none yet",
    ],
    ["Lost", `${now.lost_dwells} dwells, ${now.lost_pulses} pulses, ${now.crc_errors} damaged frames`],
    [
      "Link",
      `connections: ${now.connections}; ${(now.sent_bytes / 1e6).toFixed(1)} MB sent; ${now.unsent_radials} radials dropped`,
    ],
    ["Spool", `${now.spool.messages} waiting, ${now.unsent_products + now.unsent_events} dropped`],
    [
      "Computer",
      `${now.rss_mb} MB, ${now.cpu_temperature_c === null ? "no temperature sensor" : `${now.cpu_temperature_c} °C`}`,
    ],
    ...(now.instrument ? faultsOf(now.instrument) : []),
    ...now.warnings.map((warning): [string, string] => ["Warning", warning]),
  ];
}

export function HealthView({ watched: { health, events } }: { watched: Watched }) {
  const now = health.at(-1);
  if (!now) return <p>Waiting for the first report.</p>;
  const x = health.map(({ time }) => Date.parse(time) / 1000);
  const trace = (
    label: string,
    pick: (report: HealthMessage, at: number) => number | null | undefined,
    factor = 1,
  ) => ({
    label,
    values: health.map((report, at) => {
      const value = pick(report, at);
      return typeof value === "number" && Number.isFinite(value) ? factor * value : null;
    }),
  });
  const sentPerSecond = ({ sent_bytes: bytes }: HealthMessage, at: number) => {
    const from = x.findLastIndex((seconds) => seconds < x[at] - 2);
    return from < 0 || bytes < health[from].sent_bytes ? null : (bytes - health[from].sent_bytes) / (x[at] - x[from]);
  };
  const stages = Object.keys(now.stage_share).map((stage) =>
    trace(stage, ({ stage_share }) => stage_share[stage], 100),
  );
  const total = ({ stage_share }: HealthMessage) =>
    Object.values(stage_share).reduce<number>((sum, share = 0) => sum + share, 0);
  const all = { ...trace("all", (report) => total(report) || null, 100), isGuide: true };
  return (
    <div class="cards">
      <section class="card">
        <h2>Now</h2>
        <table class="words">
          {factsOf(now).map(([name, words]) => (
            <tr key={words}>
              <th>{name}</th>
              <td>{words}</td>
            </tr>
          ))}
        </table>
      </section>
      <section class="card scrolls">
        <h2>Alarms</h2>
        {events.length === 0 && <p class="faint">None has been raised lately.</p>}
        <table class="words">
          {events.toReversed().map(({ id, time, name, state, message }) => (
            <tr key={id} class={state === "raised" ? "fault" : "faint"}>
              <td class="tight">{time.slice(5, 19).replace("T", " ")}</td>
              <td>{state === "raised" ? `${name}: ${message}` : `${name} cleared`}</td>
            </tr>
          ))}
        </table>
      </section>
      <Chart
        title={`Dwell by stage; the budget is ${Math.round(100 * now.budget_share)}%`}
        yLabel="% of the dwell"
        x={x}
        traces={[...stages, all]}
        isFromZero
      />
      <Chart
        title="Noise"
        yLabel="dBm"
        leastSpan={2}
        x={x}
        traces={now.noise_dbm.map((_, channel) =>
          trace(`channel ${channel + 1}`, ({ noise_dbm }) => noise_dbm[channel]),
        )}
      />
      <Chart
        title="Link and spool"
        yLabel="kB"
        x={x}
        isFromZero
        traces={[trace("sent each second", sentPerSecond, 1e-3), trace("waiting", ({ spool }) => spool.bytes, 1e-3)]}
      />
      {now.cpu_temperature_c !== null && (
        <Chart
          title="Processor temperature"
          yLabel="°C"
          leastSpan={10}
          x={x}
          traces={[trace("CPU", (report) => report.cpu_temperature_c)]}
        />
      )}
    </div>
  );
}
