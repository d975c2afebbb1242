import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { useSize } from "./size.ts";

/** Okabe and Ito (2008). */
const COLOURS = ["#56b4e9", "#e69f00", "#f0e442", "#cc79a7", "#009e73", "#d55e00"];

export interface Trace {
  label: string;
  values: (number | null)[];
  isGuide?: boolean;
}

interface Props {
  title: string;
  /** Without a label, `x` is Unix time. */
  xLabel?: string;
  yLabel: string;
  x: number[];
  traces: Trace[];
  /** `x` runs up the page. */
  isUpright?: boolean;
  isFromZero?: boolean;
  /** So that a steady value looks steady. */
  leastSpan?: number;
}

function rangeOf({ isFromZero, leastSpan = 0 }: Props, least: number | null, most: number | null): uPlot.Range.MinMax {
  if (least === null || most === null) return [0, 1];
  if (isFromZero) return [0, 1.1 * most || 1];
  const half = Math.max(0.55 * (most - least), leastSpan / 2) || 1;
  return [(least + most) / 2 - half, (least + most) / 2 + half];
}

function optionsOf(props: Props, width: number): uPlot.Options {
  const { xLabel, yLabel, traces, isUpright } = props;
  const axis = {
    stroke: "#aab4c0",
    grid: { stroke: "#2e3744", width: 1 },
    ticks: { show: false },
    labelFont: "13px system-ui",
  };
  const clock = (seconds: number | null) =>
    seconds === null ? "" : new Date(1000 * seconds).toISOString().slice(11, 19);
  const xAxis = xLabel
    ? { label: xLabel }
    : { label: "UTC", space: 80, values: (_: uPlot, at: number[]) => at.map(clock) };
  return {
    width,
    height: isUpright ? 400 : 240,
    scales: {
      x: { time: !xLabel, ...(isUpright && { ori: 1, dir: 1 }) },
      y: { ...(isUpright && { ori: 0, dir: 1 }), range: (_, least, most) => rangeOf(props, least, most) },
    },
    axes: [
      { ...axis, ...xAxis, side: isUpright ? 3 : 2, size: isUpright ? 50 : 30 },
      { ...axis, label: yLabel, side: isUpright ? 2 : 3, size: isUpright ? 30 : 56 },
    ],
    series: [
      xLabel ? { label: xLabel } : { label: "UTC", value: (_, seconds) => clock(seconds) },
      ...traces.map(({ label, isGuide }, at) => ({
        label,
        width: 1.5,
        stroke: isGuide ? "#aab4c0" : COLOURS[at % COLOURS.length],
        ...(isGuide && { dash: [5, 5], points: { show: false } }),
      })),
    ],
    cursor: { drag: { x: false, y: false } },
  };
}

export function Chart(props: Props) {
  const { ref, width } = useSize<HTMLDivElement>();
  const plot = useRef<uPlot | null>(null);
  const data: uPlot.AlignedData = [props.x, ...props.traces.map(({ values }) => values)];
  const shape = [props.yLabel, ...props.traces.map(({ label }) => label)].join();
  useEffect(() => {
    if (!ref.current || width === 0) return undefined;
    plot.current = new uPlot(optionsOf(props, width), data, ref.current);
    return () => plot.current?.destroy();
  }, [width, shape]);
  useEffect(() => plot.current?.setData(data));
  return (
    <section class="card">
      <h2>{props.title}</h2>
      <div ref={ref} />
    </section>
  );
}
