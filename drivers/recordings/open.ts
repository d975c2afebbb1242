import type { Settings } from "../../config/loading/resolve.ts";
import { IwrfReader } from "./iwrf/reader.ts";
import type { Recording } from "./recording.ts";
import { isSigmf } from "./sigmf/metadata.ts";
import { SigmfReader } from "./sigmf/reader.ts";

/** SigMF goes by its extension. IWRF has no customary one. */
export const openRecording = (path: string, settings: Settings): Recording =>
  isSigmf(path) ? new SigmfReader(path, settings) : new IwrfReader(path, settings);
