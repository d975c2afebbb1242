import { useMemo } from "preact/hooks";
import type { Voltages } from "../../../../dsp/probe.ts";
import type { Spectra } from "../../../messages/products.ts";
import type { Probe } from "../../../messages/requests.ts";
import { clockOf } from "../../picture/overlay.ts";
import { roundSteps } from "../../picture/scales.ts";
import { modelDbm, spectrumDbm } from "../../picture/spectrum.ts";
import { packed, Sweep } from "../../picture/sweep.ts";
import { Chart, type Trace } from "../parts/chart.tsx";
import { Picture } from "../parts/picture.tsx";

const POINTS = 256;

const velocitiesOf = (nyquistMps: number, points: number): number[] =>
  Array.from({ length: points }, (_, at) => nyquistMps * ((2 * at) / points - 1));

function RangeDoppler({ spectra }: { spectra: Spectra }) {
  const { over_noise_db: gates, range_m: rangesM, nyquist_mps: nyquistMps, time } = spectra;
  const points = gates[0].length;
  const sweep = useMemo(() => {
    const bins = new Sweep("columns", points);
    const place = { ...spectra, first_gate_m: rangesM[0], gate_spacing_m: rangesM[1] - rangesM[0] || 1 };
    for (let bin = 0; bin < points; bin++)
      bins.add({ ...place, fields: { power: packed(gates.map((gate) => gate[bin])) } });
    return bins;
  }, [spectra]);
  const captions = (widthPx: number) => ({
    left: `Beam ${spectra.azimuth_deg.toFixed(0)}° / ${spectra.elevation_deg.toFixed(0)}°`,
    right: `${clockOf(time)} UTC`,
    ticks: roundSteps(-nyquistMps, nyquistMps, widthPx / 70).map((mps) => ({
      share: (mps + nyquistMps) / (2 * nyquistMps) + 0.5 / points,
      label: `${mps} m/s`,
    })),
  });
  return (
    <section class="card">
      <h2>Range-Doppler spectra</h2>
      <Picture sweep={sweep} quantity="power" captions={captions} />
    </section>
  );
}

function spectrumOf(probe: Probe): { x: number[]; yLabel: string; traces: Trace[] } {
  const { spectra, before, after } = probe;
  if (spectra) {
    const offsetsM = spectra.range_m.map((rangeM) => Math.abs(rangeM - probe.range_m));
    const values = spectra.over_noise_db[offsetsM.indexOf(Math.min(...offsetsM))];
    return {
      x: velocitiesOf(spectra.nyquist_mps, values.length),
      yLabel: "dB over the noise",
      traces: [{ label: "Averaged", values }],
    };
  }
  const x = velocitiesOf(probe.nyquist_mps, POINTS);
  const traces = [
    { label: "Before the filter", values: spectrumDbm(probe, before, x) },
    ...(after ? [{ label: "After it", values: spectrumDbm(probe, after, x) }] : []),
    { label: "Moments and noise", values: modelDbm(probe, x), isGuide: true },
  ];
  return { x, yLabel: "dBm", traces };
}

export function ProbeCharts({ probe }: { probe: Probe }) {
  const spectrum = useMemo(() => spectrumOf(probe), [probe]);
  const place = `${(probe.range_m / 1000).toFixed(2)} km, az ${probe.azimuth_deg.toFixed(1)}°, ${clockOf(probe.time)} UTC`;
  const pulses = (title: string, { i, q }: Voltages) => (
    <Chart
      title={title}
      xLabel="Time (ms)"
      yLabel="Sample units"
      x={probe.time_us.map((us) => us / 1000)}
      traces={[
        { label: "I", values: i },
        { label: "Q", values: q },
      ]}
    />
  );
  return (
    <>
      <Chart
        title="Power as received, with noise and clutter"
        xLabel="Range (km)"
        yLabel="dBm"
        leastSpan={10}
        x={probe.power_dbm.map((_, gate) => (probe.first_gate_m + gate * probe.gate_spacing_m) / 1000)}
        traces={[{ label: "Power", values: probe.power_dbm }]}
      />
      <Chart title={`Doppler spectrum at ${place}`} xLabel="Velocity away (m/s)" {...spectrum} />
      {probe.spectra && <RangeDoppler spectra={probe.spectra} />}
      {pulses(probe.spectra ? "I/Q as received" : "I/Q before the clutter filter", probe.before)}
      {probe.after && pulses("I/Q after the clutter filter", probe.after)}
      {!probe.after && !probe.spectra && (
        <p class="faint">
          No filtered pulses: the filter is off, or works on the spectrum. The dashed line is the weather that it left.
        </p>
      )}
    </>
  );
}
