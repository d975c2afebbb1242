// The readers bring the whole schema with them, which a live radar's threads can do without. So they load on demand.
import type { Settings } from "../../../config/loading/resolve.ts";
import type { RecordedDriver } from "../driver.ts";

async function checkRecording(file: string, settings: Settings): Promise<string> {
  const { openRecording } = await import("../../recordings/open.ts");
  for (const item of openRecording(file, settings)) if (item.kind === "dwell") break;
  return `${file} can be read.`;
}

export const replay: RecordedDriver = {
  async *play(config, settings, clock) {
    const { replayedDwells } = await import("./dwells.ts");
    yield* replayedDwells(settings, config, clock);
  },
  checks: ({ receiver }, settings) => [["recording", () => checkRecording(receiver.replay.file ?? "", settings)]],
};
