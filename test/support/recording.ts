import { readIwrf } from "../../drivers/index.ts";
import { Pipeline } from "../../dsp/index.ts";
import { scratchFile } from "./scratch.ts";

/** Runs packets through the reader and the pipeline, unfiltered. */
export function processPackets(packets, set = []) {
  const result = { radials: [], notices: [], configs: [] };
  let pipeline = null;
  const path = scratchFile("test.iwrf", Buffer.concat(packets));
  for (const item of readIwrf(path, { set: ["processing.clutter.filter=none", ...set] })) {
    if (item.kind === "notice") result.notices.push(item.notice);
    if (item.kind === "dwell") result.radials.push(structuredClone(pipeline.process(item.dwell)));
    if (item.kind === "config") {
      result.configs.push(item.config);
      pipeline = new Pipeline(item.config);
    }
  }
  return result;
}
