// The archive: one file for each sweep and format. Importing this loads the HDF5 library.
import { setImmediate } from "node:timers/promises";
import { CfRadialWriter } from "../../../drivers/recordings/cfradial/writer.ts";
import { fitsOdim, OdimWriter } from "../../../drivers/recordings/odim/writer.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import type { QuotaFolder } from "../../files/quota-folder.ts";
import { VERSION } from "../../system/version.ts";
import type { Sweep } from "../products/protocol.ts";

const FORMATS = {
  cfradial: { extension: "nc", Writer: CfRadialWriter },
  odim: { extension: "h5", Writer: OdimWriter },
};
/** Between pauses, in which the recorder has the thread: about 10 ms of work at 600 gates. */
const RADIALS_PER_TURN = 32;

export async function archive(
  { radials, config, profiles }: Sweep,
  folder: QuotaFolder,
  warn?: (message: string) => void,
): Promise<void> {
  const [{ scan, timeUnixSeconds }] = radials;
  folder.quotaMb = config.archive.quota_mb;
  // ODIM has no place for a beam at rest, and CfRadial has.
  const formats = new Set(config.archive.formats.map((format) => (fitsOdim(scan.mode) ? format : "cfradial")));
  for (const { extension, Writer } of [...formats].map((format) => FORMATS[format])) {
    const file = folder.claim(timeUnixSeconds, `_${scan.mode}`, extension, 0);
    const writer: RadialWriter = new Writer(file, `Virga ${VERSION}`);
    writer.onWarning = warn;
    try {
      for (const [index, radial] of radials.entries()) {
        if (index % RADIALS_PER_TURN === 0) await setImmediate();
        writer.add(radial, config);
      }
      for (const profile of profiles) writer.addProduct?.(profile);
      await writer.commit();
    } finally {
      writer.discard();
    }
    folder.enter(file);
  }
}
