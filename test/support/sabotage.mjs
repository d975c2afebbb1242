// Loaded into every thread of a radar with --import. The DSP thread then fails as $SABOTAGE says, when the file
// $SABOTAGE_TRIGGER appears.
import { existsSync, rmSync } from "node:fs";
import { Pipeline } from "../../dist/dsp/pipeline.js";

const { SABOTAGE: how, SABOTAGE_TRIGGER: trigger } = process.env;
const honest = Pipeline.prototype.process;

Pipeline.prototype.process = function (dwell, lap) {
  if (!existsSync(trigger)) return honest.call(this, dwell, lap);
  if (how === "crawl") {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 * dwell.channels);
    return honest.call(this, dwell, lap);
  }
  if (how !== "stay-down") rmSync(trigger);
  dwell.samples.fill(1234);
  if (how === "exit") process.exit(0);
  while (how === "hang") dwell.samples.reverse();
  throw new Error("sabotage");
};
