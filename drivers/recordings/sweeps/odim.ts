// OPERA's ODIM_H5, versions 2.0 to 2.4 (Michelson et al. 2021): a dataset for each sweep, and in it an image for each field.
import type { Group } from "h5wasm/node";
import { LIMITS } from "../../../config/limits.ts";
import { SPEED_OF_LIGHT_MPS } from "../../../config/waveform.ts";
import { turnDeg } from "../../../dsp/physics/angles.ts";
import { unixSecondsOf } from "./cf.ts";
import { annotationsOf, groupIn, variableIn } from "./hdf5.ts";
import {
  firstKnown,
  MOST_RAYS,
  MOST_SWEEPS,
  NOT_MEASURED,
  positive,
  refuseOver,
  type StoredField,
  type StoredRay,
  type StoredSweep,
  type SweepFile,
  Unreadable,
  type Warn,
} from "./sweep-file.ts";
import { type Annotated, numberIn, type Variable } from "./variable.ts";

const POLAR_OBJECTS = ["PVOL", "SCAN", "ELEV", "AZIM", "RAY"];
/** The wavelength is in cm, and no radar's is under this. A smaller number is in metres. */
const LEAST_WAVELENGTH_CM = 0.28;
/** The pulse width is in µs up to version 2.3, and then in seconds. */
const LEAST_PULSE_US = 0.001;

type Metadata = Record<"what" | "where" | "how", Annotated>;

/** A group's attributes. One that it lacks is its parent's. */
function metadataOf(group: Group, parent?: Metadata): Metadata {
  const [what, where, how] = (["what", "where", "how"] as const).map((kind): Annotated => {
    const child = groupIn(group, kind);
    const own = child && annotationsOf(child);
    return {
      numbers: (name) => [own, parent?.[kind]].map((each) => each?.numbers(name)).find((all) => all?.length) ?? [],
      text: (name) => own?.text(name) || parent?.[kind].text(name) || "",
    };
  });
  return { what, where, how };
}

/** The groups `dataset1`, `dataset2` and so on, by number. */
const numberedIn = (parent: Group, prefix: string): Group[] =>
  parent
    .keys()
    .filter((name) => name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)))
    .sort((a, b) => Number(a.slice(prefix.length)) - Number(b.slice(prefix.length)))
    .flatMap((name) => groupIn(parent, name) ?? []);

const secondsIn = (what: Annotated, prefix: string): number =>
  unixSecondsOf(
    `${what.text(`${prefix}date`)}${what.text(`${prefix}time`)}`.replace(
      /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/,
      "$1-$2-$3T$4:$5:$6",
    ),
  );

function fieldOf(image: Variable, { what }: Metadata): StoredField {
  const read = () => {
    const [gain, offset] = [firstKnown(numberIn(what, "gain"), 1), firstKnown(numberIn(what, "offset"), 0)];
    const [undetect, nodata] = ["undetect", "nodata"].map((name) =>
      image.type === "float" && image.bytes === 4 ? Math.fround(numberIn(what, name)) : numberIn(what, name),
    );
    // Where the two codes are one, it is mostly a clear sky.
    return Float32Array.from(image.read(0, image.shape[0]), (value) =>
      value === undetect ? Number.NaN : value === nodata ? NOT_MEASURED : offset + gain * value,
    );
  };
  return { name: what.text("quantity"), standardName: "", longName: "", units: "", read };
}

/** The middle of each ray, from the first pair of its starts and stops that the file has. */
function middlesOf(rows: number, middle: (start: number, stop: number) => number, ...pairs: number[][][]): number[] {
  const [starts, stops] = pairs.find((pair) => pair.every(({ length }) => length === rows)) ?? [[], []];
  return starts.map((start, row) => middle(start, stops[row]));
}

function anglesOf({ where, how }: Metadata, rows: number) {
  const pair = (start: string, stop = start, holder = how) => [holder.numbers(start), holder.numbers(stop)];
  // Version 2.0 has them as text: "start:stop,start:stop" or "angle,angle".
  const listed = (name: string, holder = how) => {
    const items = holder.text(name).split(",");
    return [0, -1].map((end) => items.map((item) => Number.parseFloat(item.split(":").at(end) ?? "")));
  };
  const middle = (startDeg: number, stopDeg: number) => startDeg + turnDeg(startDeg, stopDeg) / 2;
  return {
    azimuthsDeg: middlesOf(rows, middle, pair("startazA", "stopazA"), listed("azangles")),
    elevationsDeg: middlesOf(
      rows,
      middle,
      pair("startelA", "stopelA"),
      pair("elangles"),
      pair("angles", "angles", where),
      listed("elangles"),
      listed("angles", where),
    ),
    timesSeconds: middlesOf(
      rows,
      (start, stop) => (start + stop) / 2,
      pair("startazT", "stopazT"),
      pair("startT", "stopT"),
    ),
  };
}

function raysOf(metadata: Metadata, rows: number, rhiAzimuthDeg: number, warn: Warn): StoredRay[] {
  const { what, where, how } = metadata;
  const { azimuthsDeg, elevationsDeg, timesSeconds } = anglesOf(metadata, rows);
  const startSeconds = firstKnown(secondsIn(what, "start"), secondsIn(what, ""));
  if (Number.isNaN(startSeconds))
    warn("It does not say when it was scanned, so its times count from the start of 1970.");
  const seconds = Math.max(secondsIn(what, "end") - startSeconds, 0) || 0;
  const firstRow = Math.min(Math.max(Math.round(numberIn(where, "a1gate")), 0), rows - 1) || 0;
  // A sector says where it starts and stops. Other scans go all round, from north or from `astart`.
  const fromDeg = firstKnown(numberIn(where, "startaz"), numberIn(how, "astart"), 0);
  const arcDeg = (numberIn(where, "stopaz") - numberIn(where, "startaz") + 360) % 360 || 360;
  const prfsHz = ["highprf", "midprf", "lowprf"].map((name) => numberIn(how, name)).filter((hz) => hz > 0);
  const prtSeconds = [...new Set(prfsHz)].map((hz) => 1 / hz).sort((a, b) => a - b);
  const pulseWidth = positive(numberIn(how, "pulsewidth"));
  const shared = {
    nyquistMps: positive(numberIn(how, "NI")),
    pulses: Math.round(positive(numberIn(how, "Vsamples"))) || 0,
    prtSeconds,
    pulseWidthSeconds: pulseWidth < LEAST_PULSE_US ? pulseWidth : pulseWidth / 1e6,
    unfolding: prtSeconds.length > 1 ? ("dual-prf" as const) : ("none" as const),
  };
  const elevationDeg = Number.isNaN(rhiAzimuthDeg) ? numberIn(where, "elangle") : Number.NaN;
  const turning = numberIn(how, "rpm") < 0 || numberIn(how, "antspeed") < 0 ? -1 : 1;
  return Array.from({ length: rows }, (_, order): StoredRay => {
    const row = (firstRow + (Number.isNaN(rhiAzimuthDeg) ? turning : 1) * order + rows) % rows;
    return {
      ...shared,
      row,
      timeUnixSeconds: firstKnown(positive(timesSeconds[row]), (startSeconds || 0) + (seconds * (order + 0.5)) / rows),
      azimuthDeg: firstKnown(azimuthsDeg[row], rhiAzimuthDeg, fromDeg + (arcDeg * (row + 0.5)) / rows),
      elevationDeg: firstKnown(elevationsDeg[row], elevationDeg),
    };
  }).sort((a, b) => a.timeUnixSeconds - b.timeUnixSeconds);
}

function sweepOf(dataset: Group, number: number, root: Metadata, startUnitM: number, warn: Warn): StoredSweep {
  const metadata = metadataOf(dataset, root);
  const { where } = metadata;
  const name = dataset.path.slice(1);
  const imagesOf = (prefix: string) =>
    numberedIn(dataset, prefix).flatMap((group) => {
      const image = variableIn(group, "data");
      return image?.shape.length === 2 ? { image, own: metadataOf(group, metadata) } : [];
    });
  // Ours has an empty image for each field that only other sweeps have.
  const images = imagesOf("data").filter(({ own }) => numberIn(own.how, "virga_absent") !== 1);
  const [rows, bins] = images[0]?.image.shape ?? [0, 0];
  if (rows * bins === 0) throw new Unreadable(`${name} has no data`);
  const fits = ({ image }: { image: Variable }) => image.shape[0] === rows && image.shape[1] === bins;
  if (!images.every(fits)) throw new Unreadable(`the fields of ${name} differ in size`);
  refuseOver(bins, LIMITS.gates, "gates in a ray");
  refuseOver(rows, MOST_RAYS / 10, `rays in ${name}`);
  refuseOver(rows * bins, LIMITS.sweepGates, `gates in ${name}`);
  const spacingM = positive(numberIn(where, "rscale"));
  if (Number.isNaN(spacingM)) throw new Unreadable(`${name} has no length of a gate, in where/rscale`);
  const startM = startUnitM * (numberIn(where, "rstart") || 0);
  const rhiAzimuthDeg = firstKnown(numberIn(where, "az_angle"), numberIn(where, "azangle"));
  const flags = imagesOf("quality").find((each) => each.own.how.text("task") === "virga.flags" && fits(each));
  return {
    number,
    mode: Number.isNaN(rhiAzimuthDeg) ? undefined : "rhi",
    fixedAngleDeg: firstKnown(rhiAzimuthDeg, numberIn(where, "elangle")),
    rangeM: new Float64Array(bins).map((_, bin) => startM + (bin + 0.5) * spacingM),
    // Some writers keep the waveform beside the velocity, and not with the sweep.
    rays: raysOf(images.find(({ own }) => numberIn(own.how, "NI") > 0)?.own ?? metadata, rows, rhiAzimuthDeg, warn),
    fields: images.map(({ image, own }) => fieldOf(image, own)),
    ...(flags && { readFlags: () => Uint16Array.from(flags.image.read(0, rows)) }),
  };
}

/** `source` is a list such as "WMO:07083,NOD:frave,PLC:Avesnes". */
function siteOf({ what, where }: Metadata): SweepFile["site"] {
  const pairs = what.text("source").split(/[,;]/);
  const named = (key: string) =>
    pairs
      .find((pair) => pair.trim().startsWith(`${key}:`))
      ?.trim()
      .slice(4) ?? "";
  return {
    id: named("NOD") || named("RAD") || named("WMO") || named("PLC"),
    name: named("PLC"),
    latitudeDeg: numberIn(where, "lat"),
    longitudeDeg: numberIn(where, "lon"),
    altitudeM: numberIn(where, "height"),
  };
}

export function readOdim(file: Group, warn: Warn): SweepFile {
  const root = metadataOf(file);
  const object = root.what.text("object");
  if (object && !POLAR_OBJECTS.includes(object))
    throw new Unreadable(`it is an ODIM ${object}, a product and not a radar's sweeps`);
  const datasets = numberedIn(file, "dataset");
  if (datasets.length === 0) throw new Unreadable("it has no dataset1, so it is not a sweep in ODIM_H5");
  refuseOver(datasets.length, MOST_SWEEPS, "sweeps");
  // The start of the range is in km up to version 2.3, and then in metres.
  const minor = Number(/2[._](\d+)$/.exec(annotationsOf(file).text("Conventions") || root.what.text("version"))?.[1]);
  const { how } = metadataOf(datasets[0], root);
  const wavelength = positive(numberIn(how, "wavelength"));
  let rays = 0;
  return {
    format: "ODIM",
    isOurs: how.numbers("virga_format_version").length > 0,
    holdsProfiles: false,
    site: siteOf(root),
    frequencyMhz: firstKnown(
      SPEED_OF_LIGHT_MPS / (wavelength < LEAST_WAVELENGTH_CM ? wavelength : wavelength / 100) / 1e6,
      positive(numberIn(how, "frequency")) / 1e6,
    ),
    beamwidthDeg: firstKnown(...["beamwV", "beamwidth", "beamwH"].map((name) => positive(numberIn(how, name)))),
    sweeps: datasets.map((dataset, number) => {
      const sweep = sweepOf(dataset, number, root, minor >= 4 ? 1 : 1000, warn);
      rays += sweep.rays.length;
      refuseOver(rays, MOST_RAYS, "rays or more");
      return sweep;
    }),
  };
}
