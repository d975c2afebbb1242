import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { causeOf, systemCodeOf, VirgaError } from "../../../config/error.ts";
import type { ScalarFormat, StreamFormat } from "../stream/format.ts";

const IIO_ROOT = "/sys/bus/iio/devices";

/** One scan element's `type`, as in `le:S12/16>>0`. A capital letter only says that the spare bits are clean. */
export function parseScanType(text: string): Omit<ScalarFormat, "offsetBytes"> | undefined {
  const [, order, sign, bits, storage, shift = 0] =
    /^(be|le):([su])(\d+)\/(8|16|32)(?:X1)?(?:>>(\d+))?$/i.exec(text) ?? [];
  if (!order || Number(bits) < 2 || Number(bits) + Number(shift) > Number(storage)) return undefined;
  return {
    kind: sign.toLowerCase() === "s" ? "signed" : "unsigned",
    storageBits: Number(storage) as ScalarFormat["storageBits"],
    bits: Number(bits),
    shift: Number(shift),
    isBigEndian: order === "be",
  };
}

export function iioFailure(action: string, path: string, error: unknown): VirgaError {
  const mend = systemCodeOf(error) === "EACCES" ? " Give this user the device with a udev rule." : "";
  return new VirgaError("device", `Cannot ${action} ${path}: ${causeOf(error)}.${mend}`);
}

/** A device's attributes in sysfs. */
export class IioDevice {
  readonly id: string;
  readonly folder: string;

  constructor(name: string) {
    const ids = existsSync(IIO_ROOT) ? readdirSync(IIO_ROOT).filter((id) => id.startsWith("iio:device")) : [];
    const nameOf = (id: string) => (existsSync(`${IIO_ROOT}/${id}/name`) ? read(`${IIO_ROOT}/${id}/name`) : id);
    const id = ids.find((candidate) => candidate === name || nameOf(candidate) === name);
    if (id === undefined) {
      const found = ids.length > 0 ? `The devices are: ${ids.map(nameOf).join(", ")}.` : "Load its kernel driver.";
      throw new VirgaError("device", `There is no IIO device ${name}. ${found}`);
    }
    this.id = id;
    this.folder = `${IIO_ROOT}/${id}`;
  }

  write(attribute: string, value: string | number): void {
    try {
      writeFileSync(`${this.folder}/${attribute}`, String(value), { flag: "r+" });
    } catch (error) {
      throw iioFailure(`write ${value} to`, `${this.folder}/${attribute}`, error);
    }
  }

  /** Undefined if the device does not say. */
  sampleRateHz(): number | undefined {
    const paths = ["in_voltage_sampling_frequency", "sampling_frequency"].map((name) => `${this.folder}/${name}`);
    const path = paths.find((candidate) => existsSync(candidate));
    return path === undefined ? undefined : Number(read(path));
  }

  /** The voltages in the order of the scan, where each two are one complex channel; and the other elements. */
  scanElements(): { voltages: string[]; others: string[] } {
    const folder = `${this.folder}/scan_elements`;
    const files = existsSync(folder) ? readdirSync(folder) : [];
    const names = files.filter((file) => file.endsWith("_en")).map((file) => file.slice(0, -3));
    const indexOf = (name: string) => Number(read(`${folder}/${name}_index`));
    const voltages = names.filter((name) => name.startsWith("in_voltage")).sort((a, b) => indexOf(a) - indexOf(b));
    return { voltages, others: names.filter((name) => !voltages.includes(name)) };
  }

  /** The format of a scan of the first `channels` complex channels. */
  formatOf(channels: number): StreamFormat {
    const { voltages } = this.scanElements();
    if (voltages.length < 2 * channels) {
      const mend = "Check radar.polarization and receiver.stream.";
      throw new VirgaError(
        "device",
        `${this.id} has ${voltages.length >> 1} complex channels, not ${channels}. ${mend}`,
      );
    }
    let endBytes = 0;
    const alignedTo = (bytes: number) => Math.ceil(endBytes / bytes) * bytes;
    const scalars = voltages.slice(0, 2 * channels).map((name) => {
      const text = read(`${this.folder}/scan_elements/${name}_type`);
      const type = parseScanType(text);
      if (!type) throw new VirgaError("device", `${this.id} gives ${name} as ${text}, which Virga cannot read.`);
      // The kernel aligns each element to its own size, and the scan to the largest.
      const offsetBytes = alignedTo(type.storageBits / 8);
      endBytes = offsetBytes + type.storageBits / 8;
      return { ...type, offsetBytes };
    });
    return { scalars, scanBytes: alignedTo(Math.max(...scalars.map(({ storageBits }) => storageBits / 8))) };
  }
}

function read(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch (error) {
    throw iioFailure("read", path, error);
  }
}
