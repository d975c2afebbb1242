import { extname } from "node:path";
import { resolveConfig, withOverride } from "../../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../../config/waveform.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import { IwrfWriter } from "../../../drivers/recordings/iwrf/writer.ts";
import { openModel } from "../../../drivers/simulator/open.ts";
import { truthRecord } from "../../files/truth.ts";
import { scanPlan } from "../../plan/plan.ts";
import { writingFiles } from "../interruption.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, LiveLine, printable, printJson } from "../terminal.ts";

interface SimulateOptions extends SettingOptions {
  out: string;
  sweeps?: number;
  radials?: number;
  start: number;
  json?: boolean;
}

export async function simulate(options: SimulateOptions): Promise<void> {
  const config = resolveConfig(withOverride(settingsOf(options), "the command", { receiver: { type: "simulator" } }));
  const simulator = await openModel(config, options.start, (message) => console.error(`note: ${printable(message)}`));
  const { out, radials: mostRadials = Number.POSITIVE_INFINITY } = options;
  const sweeps = options.sweeps ?? (options.radials === undefined ? 1 : Number.POSITIVE_INFINITY);
  const truthPath = `${out.slice(0, out.length - extname(out).length)}.truth.jsonl`;
  const line = new LiveLine(process.stderr);
  const files: WholeFile[] = [];
  const discard = () => {
    line.clear();
    for (const file of files) file.discard();
  };

  let radials = 0;
  await writingFiles(discard, async (breathe) => {
    for (const path of [out, truthPath]) files.push(new WholeFile(path));
    const [iqFile, truthFile] = files;
    const writer = new IwrfWriter(config, (bytes) => iqFile.write(bytes));
    let startSeconds = 0;
    for (const request of scanPlan(config)) {
      if (request.scan.sweep === sweeps || radials >= mostRadials) break;
      const simulated = simulator.observe(request, startSeconds);
      writer.add(simulated.dwell);
      const beams = simulated.second ? [simulated, simulated.second] : [simulated];
      for (const beam of beams) truthFile.write(`${JSON.stringify(truthRecord(beam))}\n`);
      startSeconds += dwellSecondsOf(request.waveform);
      line.show(`sweep ${request.scan.sweep}, ${counted(radials + 1, "radial")}`);
      radials += beams.length;
      await breathe();
    }
    for (const file of files) await file.commit();
  });
  if (options.json) printJson({ out, truth: truthPath, radials });
  else console.log(`Wrote ${counted(radials, "radial")} of I/Q to ${out}, and their truth to ${truthPath}.`);
}
