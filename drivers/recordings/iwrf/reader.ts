import { statSync } from "node:fs";
import { VirgaError } from "../../../config/error.ts";
import { valueAt } from "../../../config/loading/layer.ts";
import { resolveConfig, type Settings } from "../../../config/loading/resolve.ts";
import type { Acquired, Notice } from "../../receiver/source.ts";
import { asReplay, calibrationWarnings, type Recording } from "../recording.ts";
import { DwellAssembler, type Reading } from "./assembler.ts";
import { type Packet, PULSE } from "./layout.ts";
import { type Metadata, metadataIn, metadataLayer } from "./metadata.ts";
import { type Damage, MAX_PACKET_BYTES, readPackets } from "./packets.ts";
import { readPulseHeader } from "./pulse.ts";
import type { PulseHeader } from "./samples.ts";
import { withoutSplicedPulses } from "./splices.ts";
import { RecordedWaveform } from "./waveform.ts";

/** How far to look for the metadata of a file that has lost its start. Writers repeat it. */
const LOOK_AHEAD_BYTES = 256 << 20;
const V_TRANSMITTED = 0;
const H_TRANSMITTED = 1;

const DAMAGE_WORDS: Record<Damage["cause"], string> = {
  stray: "belong to no packet",
  cut: "are a packet that was cut short",
  spliced: "are a pulse that the damage after it may have reached",
  oversized: `start with a packet whose length is over the limit of ${MAX_PACKET_BYTES >> 20} MiB`,
};

function firstMetadata(path: string): Metadata {
  let found: Metadata = {};
  if (!statSync(path).isFile()) return found;
  for (const item of readPackets(path)) {
    if ("view" in item) found = { ...metadataIn(item), ...found };
    if (item.position > LOOK_AHEAD_BYTES || (found.radar && found.processing && found.calibration)) break;
  }
  return found;
}

/** Streams an IWRF file as configs, dwells, and notices of what was lost. */
export class IwrfReader implements Recording {
  positionBytes = 0;
  readonly dataPath: string;
  readonly #settings: Settings;
  readonly #warned = new Set<string>();
  readonly #notices: Notice[] = [];
  #metadata: Metadata = {};
  /** The metadata and channel count that the config in force was made from. */
  #applied = { metadata: this.#metadata, channels: 0, text: "" };
  #assembler: DwellAssembler | undefined;
  #lastHvFlag = Number.NaN;
  #transitionPulses = 0;
  #told = "";

  constructor(path: string, settings: Settings) {
    this.dataPath = path;
    this.#settings = asReplay(settings, path);
  }

  *[Symbol.iterator](): Generator<Acquired> {
    let dwells = 0;
    let firstLoss = "It holds no pulses.";
    for (const item of this.#read()) {
      for (const notice of this.#notices.splice(0)) yield { kind: "notice", notice };
      if (item.kind === "dwell") dwells++;
      if (item.kind === "notice" && firstLoss === "It holds no pulses.") firstLoss = item.notice.message;
      yield item;
    }
    if (dwells === 0) throw new VirgaError("recording", `${this.dataPath} holds no whole dwell. ${firstLoss}`);
  }

  *#read(): Generator<Acquired> {
    for (const item of withoutSplicedPulses(readPackets(this.dataPath))) {
      this.positionBytes = item.position;
      if ("cause" in item) {
        const message = `${item.bytes} bytes at offset ${item.position} ${DAMAGE_WORDS[item.cause]}.`;
        if (item.cause === "oversized") this.#refuseIfFirst(message);
        yield { kind: "notice", notice: { message, lostBytes: item.bytes } };
      } else if (item.id === PULSE.id) {
        yield* this.#takePulse(item);
      } else {
        const news = metadataIn(item);
        if (news) this.#metadata = { ...this.#metadata, ...news };
      }
    }
    if (this.#assembler) yield* this.#assembler.finish();
    if (this.#transitionPulses > 0) {
      const message = `${this.#transitionPulses} pulses, sent while the antenna moved between sweeps, were left out.`;
      yield { kind: "notice", notice: { message } };
    }
  }

  /** A size past the limits is damage in a file that has been good so far, and otherwise a reason to refuse it. */
  #refuseIfFirst(message: string): void {
    if (!this.#assembler) throw new VirgaError("recording", `${this.dataPath}: ${message}`);
  }

  *#takePulse(packet: Packet): Generator<Acquired> {
    const header = readPulseHeader(packet, this.#settings);
    if (typeof header === "string") {
      const message = `The pulse at offset ${packet.position} cannot be read: ${header}.`;
      if (header.includes("limit")) this.#refuseIfFirst(message);
      yield { kind: "notice", notice: { message, lostBytes: packet.view.byteLength } };
      return;
    }
    if (
      header.hvFlag === V_TRANSMITTED &&
      this.#lastHvFlag === H_TRANSMITTED &&
      !this.#metadata.processing?.transceiverMode
    ) {
      throw new VirgaError(
        "recording",
        `${this.dataPath} alternates H and V. Virga reads H alone and simultaneous H and V.`,
      );
    }
    this.#lastHvFlag = header.hvFlag;

    const assembler = yield* this.#applyMetadata(header);
    if (header.inTransition === 1) {
      this.#transitionPulses++;
      yield* assembler.pass(header);
    } else {
      yield* assembler.add(packet, header);
    }
  }

  *#applyMetadata({ channels }: PulseHeader): Generator<Acquired, DwellAssembler> {
    const isUnchanged = this.#applied.metadata === this.#metadata && this.#applied.channels === channels;
    if (this.#assembler && isUnchanged) return this.#assembler;
    const { radar, processing, calibration } = this.#metadata;
    if (!this.#assembler && !(radar && processing && calibration)) {
      this.#metadata = { ...firstMetadata(this.dataPath), ...this.#metadata };
    }
    const metadata = this.#metadata;
    const text = JSON.stringify([metadata, channels]);
    const isRepeat = text === this.#applied.text;
    this.#applied = { metadata, channels, text };
    if (this.#assembler && isRepeat) return this.#assembler;

    const reading = this.#readingOf(metadata, channels);
    if (this.#assembler) yield* this.#assembler.change(reading);
    this.#assembler ??= new DwellAssembler(reading);
    // Each dwell carries its own waveform, so a change of that alone is no new config.
    const told = JSON.stringify({ ...reading.config, waveform: undefined });
    if (told !== this.#told) yield { kind: "config", config: reading.config };
    this.#told = told;
    return this.#assembler;
  }

  #readingOf(metadata: Metadata, channels: number): Reading {
    const layer = metadataLayer(this.dataPath, metadata, channels);
    if (![layer, ...this.#settings.user].some(({ values }) => valueAt(values, ["radar", "frequency_mhz"]))) {
      throw new VirgaError(
        "recording",
        `${this.dataPath} does not state its wavelength. Give it: --set radar.frequency_mhz=…`,
      );
    }
    const config = resolveConfig(this.#settings, layer);
    for (const warning of calibrationWarnings(config)) this.#warn(warning);
    return {
      config,
      waveform: new RecordedWaveform(this.dataPath, this.#settings, config, metadata, (message) => this.#warn(message)),
      sigmet: {
        isLegacy: config.receiver.replay.sigmet_legacy,
        fullScale: 10 ** ((metadata.rvp8?.saturationDbm || 0) / 20),
      },
    };
  }

  #warn(message: string): void {
    if (!this.#warned.has(message)) this.#notices.push({ message });
    this.#warned.add(message);
  }
}
