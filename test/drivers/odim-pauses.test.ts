import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { OdimWriter } from "../../drivers/recordings/odim/writer.ts";
import { watchedDisk } from "../support/disk.ts";
import { sweepProducts, uniformConfig } from "../support/simulated.ts";

test("writing a sweep leaves the thread to others after each field", async () => {
  const config = uniformConfig({}, { waveform: { gates: 20 } });
  const { radials } = await sweepProducts(config, 3);
  const disk = watchedDisk();
  const writer = new OdimWriter(join(disk.folder, "a.h5"), "test");
  for (const radial of radials) writer.add(radial, config);
  let [turns, isWritten] = [0, false];
  disk.beforeSync = () => {
    isWritten = true;
  };
  const committed = writer.commit();
  for (; !isWritten; turns++) await setImmediate();
  await committed;
  expect(turns).toBeGreaterThanOrEqual(Object.keys(radials[0].fields).length);
});
