// Colour scales. None rests on telling red from green: they run from blue to yellow and on in lightness.
import { EchoClass, FIELDS, type FieldName } from "../../../dsp/data/radial.ts";

export type Rgb = [number, number, number];

export interface Scale {
  title: string;
  unit: string;
  ticks: { share: number; label: string }[];
  /** From 0 to 1 along the bar, and beyond at either end. */
  shareOf(value: number): number;
  colourAt(share: number): Rgb;
}

export const rgbOf = (hex: string): Rgb => [0, 2, 4].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)) as Rgb;

function ramp(stops: string): Scale["colourAt"] {
  const colours = stops.split(" ").map(rgbOf);
  return (share) => {
    const place = Math.min(Math.max(share, 0), 1) * (colours.length - 1);
    const at = Math.min(Math.floor(place), colours.length - 2);
    return colours[at].map((from, part) => Math.round(from + (place - at) * (colours[at + 1][part] - from))) as Rgb;
  };
}

const ECHO = ramp("1c2a66 1f4fa8 2f8fd0 7fd0d8 f2ee8a f0ae2c d4581a 96141e 5e0a3c");
const RISING = ramp("2a1f66 35508f 2b7f96 3fae86 a4d65a fdf07a");
const TWO_WAY = ramp("1b3fa0 3f8fdc a5d2ee ececec f6c98c e0802c 9a2f0c");
const CYCLE = ramp("4a2a5c 3f62b8 9cc2de f2f0e6 e6b878 b0562e 4a2a5c");
/** Okabe and Ito (2008), with two greys. */
const CLASS_COLOURS = "6b6f78 56b4e9 0072b2 d55e00 f0e442 ffffff e69f00 cc79a7 009e73".split(" ").map(rgbOf);

export const CLASS_NAMES = Object.keys(EchoClass).map((name) =>
  name.replace(/[A-Z]/g, (big) => ` ${big.toLowerCase()}`),
);

/** Round numbers from one value to another, about `count` of them. */
export function roundSteps(from: number, to: number, count: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((to - from) / count));
  const step = decade * ([1, 2, 5].find((size) => (to - from) / (size * decade) <= count) ?? 10);
  const first = Math.ceil(from / step - 1e-9);
  const length = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: length || 0 }, (_, at) => Number(((first + at) * step).toPrecision(10)) + 0);
}

type Span = [from: number, to: number, colours: Scale["colourAt"], isLogarithmic?: boolean];

const DBZ: Span = [-10, 70, ECHO];
const ZDR: Span = [-2, 6, ECHO];
const SPANS: Record<string, Span> = {
  DBTH: DBZ,
  DBZH: DBZ,
  DBZH_AC: DBZ,
  SNRH: [-15, 60, RISING],
  WRADH: [0, 8, RISING],
  SQIH: [0, 1, RISING],
  CCORH: [-60, 0, RISING],
  ZDR,
  ZDR_AC: ZDR,
  PHIDP: [-180, 180, CYCLE],
  RHOHV: [0.8, 1, RISING],
  PHIDP_F: [0, 160, RISING],
  KDP: [-1, 11, ECHO],
  PIA: [0, 30, RISING],
  RATE: [0.1, 200, ECHO, true],
  LWC: [0.01, 10, ECHO, true],
  VRADDH: [-50, 50, TWO_WAY],
  CN2: [-18, -12, RISING],
  TV: [250, 310, RISING],
  depth: [0.01, 100, ECHO, true],
  power: [-5, 45, RISING],
};
const OTHERS = { depth: { meaning: "Rain", unit: "mm" }, power: { meaning: "Power over the noise", unit: "dB" } };

export type Quantity = FieldName | keyof typeof OTHERS;

/** A measured velocity's scale spans the Nyquist interval. */
export function scaleOf(name: Quantity, nyquistMps: number): Scale {
  const { meaning, unit } = { ...FIELDS, ...OTHERS }[name];
  const named = { title: meaning.split(":")[0], unit: unit === "1" ? "" : unit.replace("degrees", "°") };
  if (name === "HCLASS") {
    const { length } = CLASS_NAMES;
    return {
      ...named,
      ticks: CLASS_NAMES.map((label, at) => ({ share: (at + 0.5) / length, label })),
      shareOf: (value) => (value - 0.5) / length,
      colourAt: (share) => CLASS_COLOURS[Math.min(Math.max(Math.floor(share * length), 0), length - 1)],
    };
  }
  const [from, to, colourAt, isLogarithmic] = SPANS[name] ?? [-nyquistMps, nyquistMps, TWO_WAY];
  const shareOf = (value: number) =>
    isLogarithmic ? Math.log(Math.max(value, from / 2) / from) / Math.log(to / from) : (value - from) / (to - from);
  const values = isLogarithmic
    ? [0.01, 0.1, 1, 10, 100].filter((at) => at >= from && at <= to)
    : roundSteps(from, to, 8);
  return { ...named, shareOf, colourAt, ticks: values.map((value) => ({ share: shareOf(value), label: `${value}` })) };
}
