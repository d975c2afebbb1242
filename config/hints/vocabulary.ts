// The field's other words for what the schema names.

/** Each word of the schema, and others for it. A word's first letters need no entry. */
export const OTHER_WORDS: Record<string, string> = {
  longitude: "lng",
  altitude: "height elevation elev asl amsl",
  azimuth: "az bearing",
  elevation: "el tilt",
  frequency: "carrier rf",
  polarization: "polarisation",
  transmit: "tx",
  receive: "rx",
  transmitter: "tx",
  receiver: "rx",
  width: "length duration len",
  spacing: "size length step resolution width",
  step: "resolution spacing increment",
  gates: "bins",
  gate: "bin",
  pulses: "samples hits",
  cuts: "sweeps elevations tilts",
  type: "kind driver mode",
  filter: "method algorithm type",
  from: "start begin min",
  to: "end stop max",
  max: "maximum most",
  least: "min minimum",
  speed: "rate velocity",
  correction: "offset bias",
  dbz: "z reflectivity",
  folder: "dir directory path",
  file: "path filename",
  url: "broker host server uri",
  username: "login",
  password: "pwd passwd secret",
  address: "host bind listen",
  host: "address hostname",
  line: "pin gpio",
  columns: "cols",
  quota: "size limit",
  tls: "ssl",
  log: "logging",
  site: "station location",
  points: "gauges",
  blanked: "blanking",
};

/** Words that add nothing to a name, as in `num_gates`. */
export const FILLERS = new Set(["n", "num", "number", "of", "count", "angle", "value", "use"]);

/** Words with a meaning of their own, which are not the first letters of another. */
export const WHOLE_WORDS = new Set(["band", "mode"]);

/** Many groups have such a key, so that of another section says nothing of what was meant. */
export const COMMON_LEAVES = new Set(["type", "mode", "method", "enabled", "device", "file", "folder", "port", "bits"]);

/** Sections whose keys are often put in one another. */
export const RELATED_SECTIONS = [
  ["site", "radar", "waveform", "scan", "receiver", "transmitter", "antenna", "calibration"],
  ["processing", "products", "calibration"],
];

export interface OtherName {
  /** Of the words without their unit, run together. */
  typed: RegExp;
  /** The last part of the key that is meant. */
  leaf: string;
  /** If what was typed is another quantity: how the key bears on it, to follow "which". */
  rule?: string;
  /** Whether it is the key's inverse, so that the value can be converted. */
  isInverse?: boolean;
  /** The unit that goes without saying. */
  unit?(value: number): string;
}

/** In centimetres, a shorter wavelength would be over the schema's 100 GHz. */
const LEAST_WAVELENGTH_CM = 0.3;

export const OTHER_NAMES: OtherName[] = [
  {
    typed: /^(prfs?|pulse(rep(etition)?)?(rate|freq(uency)?))$/,
    leaf: "prt_us",
    isInverse: true,
    rule: "is 1,000,000 / PRF in Hz",
    unit: () => "Hz",
  },
  { typed: /^(pri|ipp|interpulseperiod|pulse(rep(etition)?)?(time|interval|period))$/, leaf: "prt_us" },
  { typed: /^(prt|pri)$/, leaf: "prf_hz", isInverse: true, rule: "is 1,000,000 / PRT in µs" },
  {
    typed: /^(wavelength|lambda)$/,
    leaf: "frequency_mhz",
    isInverse: true,
    rule: "is 29,979 / wavelength in cm",
    unit: (value) => (value < LEAST_WAVELENGTH_CM ? "m" : "cm"),
  },
  { typed: /^(tx|transmit(ter)?|pulse|output)?power$/, leaf: "peak_power_w" },
  { typed: /^(pw|tau)$/, leaf: "pulse_width_us" },
  { typed: /^band$/, leaf: "frequency_mhz" },
  { typed: /^(max(imum)?)?range$/, leaf: "gates", rule: "sets the range, with gate_spacing_m" },
  { typed: /^(nyquist(velocity)?|vmax)$/, leaf: "prt_us", rule: "sets the Nyquist velocity: wavelength / (4 × PRT)" },
  { typed: /^dual(prf|prt)$/, leaf: "stagger", rule: "is radials for dual PRF, with a list in prt_us" },
  { typed: /^(phidp(offset|bias)|systemphase)$/, leaf: "system_phidp_deg" },
  { typed: /^(fixed)?angle$/, leaf: "elevation_deg" },
  { typed: /^nf$/, leaf: "noise_figure_db" },
  { typed: /^(hpbw|halfpowerbeamwidth)$/, leaf: "beamwidth_deg" },
  { typed: /^(range(resolution|step|spacing)|range(gate|bin)(size|spacing))$/, leaf: "gate_spacing_m" },
  { typed: /^(n|num)?range(gates|bins)$/, leaf: "gates" },
  { typed: /^(startrange|rangestart|minrange|firstrange)$/, leaf: "first_gate_m" },
  { typed: /^(pulses|samples)per(radial|ray|dwell)$/, leaf: "pulses" },
  { typed: /^rpm$/, leaf: "speed_deg_per_s", unit: () => "rpm" },
  { typed: /^(rotation|scan)(rate|speed)?$/, leaf: "speed_deg_per_s" },
  { typed: /^(nfft|fft(size|length))$/, leaf: "fft_points" },
  { typed: /^(nci|ncoh)$/, leaf: "coherent_integration" },
  { typed: /^melting(level|layer)(height)?$/, leaf: "freezing_level_m" },
];
