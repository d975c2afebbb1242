// Loaded into every thread of a radar with --import. The DSP thread then dies on any live dwell of a site named "poison".
import { workerData } from "node:worker_threads";

if (workerData?.radialRing && workerData.config.site.name === "poison") {
  const { DwellProcessor } = await import("../../dist/runtime/radar/loop/dwell-processor.js");
  DwellProcessor.prototype.process = () => {
    throw new Error("poison");
  };
}
