import { statSync } from "node:fs";
import { fileError, VirgaError } from "../../../config/error.ts";
import { isSetByUser, type Settings } from "../../../config/loading/resolve.ts";

import { prtPatternSeconds } from "../../../config/waveform.ts";
import { ByteWindow } from "../../files/byte-window.ts";
import { FrameHistory } from "../../receiver/history.ts";
import type { Acquired } from "../../receiver/source.ts";
import { PulseCutter, type StreamFrame } from "../../receiver/stream/cutter.ts";
import { asReplay, calibrationWarnings, type Recording } from "../recording.ts";
import { readSigmfMetadata, type SigmfMetadata, sigmfFormat } from "./metadata.ts";
import { sigmfConfig } from "./settings.ts";

const READ_SCANS = 16_384;

type TimedFrame = StreamFrame & { hostSeconds: number };

const notice = (message: string, loss = {}): Acquired => ({ kind: "notice", notice: { message, ...loss } });

/** Streams a SigMF recording through the cutter that the IIO receiver uses. */
export class SigmfReader implements Recording {
  readonly dataPath: string;
  positionBytes = 0;
  readonly #metadata: SigmfMetadata;
  readonly #settings: Settings;

  constructor(path: string, settings: Settings) {
    this.#metadata = readSigmfMetadata(path);
    this.#settings = asReplay(settings, path);
    this.dataPath = this.#metadata.dataPath;
  }

  *[Symbol.iterator](): Generator<Acquired> {
    const notes: string[] = [];
    const config = sigmfConfig(this.#metadata, this.#settings, (message) => notes.push(message));
    const cut = isSetByUser(this.#settings, "scan", "cuts") ? config.scan.cuts[0] : undefined;
    const beam = cut?.type === "fixed" ? cut : undefined;
    if (!beam) notes.push("SigMF holds no angles, so both are given as 0. A first cut of type fixed sets them.");
    if (this.#metadata.captures[0].unixSeconds === undefined)
      notes.push("The recording has no date, so it starts in 1970.");
    for (const message of [...notes, ...calibrationWarnings(config)]) yield notice(message);
    yield { kind: "config", config };

    const pointing = { azimuthDeg: beam?.azimuth_deg ?? 0, elevationDeg: beam?.elevation_deg ?? 0 };
    const scan = { volume: 0, sweep: 0, mode: "fixed", fixedAngleDeg: pointing.elevationDeg } as const;
    const { waveform } = config;
    const format = sigmfFormat(this.#metadata, config, this.#settings);
    const clips = this.#metadata.sampleType.kind !== "float" || config.receiver.full_scale_dbm !== null;
    const cutter = new PulseCutter(config, waveform, format, this.#metadata.sampleRateHz, clips);
    const longestSeconds = Math.max(...prtPatternSeconds(waveform));
    const history = new FrameHistory(config, cutter.sampling, longestSeconds, waveform.pulses, waveform.pulses);

    let [dwells, run] = [0, 0];
    let previous: TimedFrame | undefined;
    for (const frame of this.#frames(cutter, format.scanBytes)) {
      if ("kind" in frame) {
        yield frame;
        continue;
      }
      if (previous && frame.count !== previous.count + 1) {
        const lostPulses =
          run + Math.max(Math.round((frame.hostSeconds - previous.hostSeconds) / longestSeconds) - 1, 0);
        yield notice(`The pulses break off at ${new Date(1000 * previous.hostSeconds).toISOString()}.`, { lostPulses });
        run = 0;
      }
      const held = history.add(run, frame, 0);
      if (held) [held.pointing, previous, run] = [pointing, frame, run + 1];
      if (run < waveform.pulses) continue;
      run = 0;
      const body = history.dwell(0, waveform.pulses);
      if (!body) {
        yield notice("A dwell's pulses were not evenly spaced.", { lostPulses: waveform.pulses });
        continue;
      }
      dwells++;
      yield { kind: "dwell", dwell: { ...body, scan, startUnixSeconds: body.startHostSeconds } };
    }
    if (dwells === 0) {
      const mend =
        "Check waveform.prt_us, waveform.pulses, receiver.stream, receiver.replay.adc_bits and receiver.least_burst_dbfs.";
      throw new VirgaError("recording", `${this.dataPath} holds no whole dwell. ${mend}`);
    }
    if (run > 0) yield notice(`The last ${run} pulses made too short a dwell.`, { lostPulses: run });
  }

  *#frames(cutter: PulseCutter, scanBytes: number): Generator<TimedFrame | Acquired> {
    const file = new ByteWindow(this.dataPath);
    let epochSeconds = 0;
    const timed = function* (frames: Iterable<StreamFrame>) {
      for (const frame of frames) yield { ...frame, hostSeconds: epochSeconds + frame.deviceSeconds };
    };
    try {
      const { startBytes, endBytes: statedEndBytes, trailingBytes, missingBytes } = this.#metadata;
      if (missingBytes > 0)
        yield notice(`The archive is cut short: ${missingBytes} bytes of samples are missing.`, {
          lostBytes: missingBytes,
        });
      const fileBytes = sizeOf(this.dataPath);
      const endBytes = Math.min(
        (Number.isFinite(statedEndBytes) ? statedEndBytes : fileBytes) - trailingBytes,
        fileBytes,
      );
      file.pass(startBytes);
      for (const { headerBytes, scans, unixSeconds, followsBreak } of this.#metadata.captures) {
        if (followsBreak) yield* timed(cutter.finish());
        if (unixSeconds !== undefined) epochSeconds = unixSeconds - cutter.seconds;
        file.pass(headerBytes);
        let left = Math.min(scans, Math.floor((endBytes - file.position) / scanBytes));
        for (; left > 0; left -= READ_SCANS) {
          const bytes = file.peek(Math.min(left, READ_SCANS) * scanBytes);
          yield* timed(cutter.push(bytes.subarray(0, bytes.length - (bytes.length % scanBytes))));
          file.skip(bytes.length);
          this.positionBytes = file.position;
        }
      }
      yield* timed(cutter.finish());
      const lostBytes = endBytes - file.position;
      if (lostBytes > 0) yield notice(`The last ${lostBytes} bytes are less than one sample.`, { lostBytes });
    } finally {
      file.close();
    }
  }
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch (error) {
    throw fileError("read", path, error);
  }
}
