import { MODE_NAMES, modeOf } from "../../../config/modes/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { PULSE_CODES } from "../../../config/schema/scan.ts";
import { beamsOf } from "../../../config/waveform.ts";
import { codingOf } from "../../../dsp/ambiguity/trips.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import {
  calibratedNoiseDbm,
  noiseShiftDb,
  radarConstantDb,
  resolutionSecondsOf,
} from "../../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { distinctPrtSeconds } from "../../../dsp/waveforms/timing.ts";
import {
  CALIBRATION,
  Encoding,
  ID_FAMILY,
  type Layout,
  PACKET_INFO,
  PULSE,
  RADAR_INFO,
  ScanMode,
  SYNC,
  TEXT_BYTES,
  TS_PROCESSING,
  type Values,
  VIRGA_MARK,
  writeFields,
} from "./layout.ts";

const MISSING = Number.NaN;

function prfModeOf(prtSeconds: number[]): number {
  if (prtSeconds.length === 1) return 1;
  // Modes 2, 3 and 4 are the staggers 2/3, 3/4 and 4/5; 5 is any other.
  const isStagger = (n: number) =>
    prtSeconds.length === 2 && Math.abs(prtSeconds[0] / prtSeconds[1] - n / (n + 1)) < 1e-3;
  return [2, 3, 4].find(isStagger) ?? 5;
}

/** Writes dwells as little-endian IWRF: int16 or float32, as they come. Each sweep opens with the metadata. */
export class IwrfWriter {
  readonly #config: Config;
  readonly #write: (bytes: Buffer) => void;
  #packets = 0;
  #pulses = 0;
  #lastPrtSeconds: number | undefined;
  #described = "";

  constructor(config: Config, write: (bytes: Buffer) => void) {
    this.#config = config;
    this.#write = write;
  }

  add(dwell: Dwell): void {
    const { samples, scan, gates, channels } = dwell;
    const prtSeconds = distinctPrtSeconds(dwell);
    // A PRT that changes within a sweep is in the pulses' own headers.
    const description = `${scan.sweep} ${dwell.pulses} ${dwell.pulseWidthSeconds} ${dwell.lossDb}`;
    if (description !== this.#described) this.#describe(dwell, prtSeconds);
    this.#described = description;

    // A pulse's number says which code of a set it has.
    const { period = 1, first = 0 } = dwell.pulseCode ?? {};
    this.#pulses += (period + first - (this.#pulses % period)) % period;
    const pulseBytes = samples.byteLength / dwell.pulses;
    const isCohered = dwell.phaseRad.every((phase) => phase === 0);
    // The start is known to a quarter of a microsecond; whole ones keep a steady PRT steady.
    const startSeconds = Math.floor(dwell.startUnixSeconds);
    let offsetSeconds = Math.round((dwell.startUnixSeconds - startSeconds) * 1e6) / 1e6;
    for (let pulse = 0; pulse < dwell.pulses; pulse++) {
      const burstPhaseDeg = (dwell.sentRad ?? dwell.phaseRad)[pulse] / RAD_PER_DEG;
      const header = {
        pulseNumber: this.#pulses++,
        scanMode: ScanMode[scan.mode === "beam-list" ? "fixed" : scan.mode],
        volume: scan.volume,
        sweep: scan.sweep,
        fixedElevationDeg: scan.mode === "rhi" ? MISSING : scan.fixedAngleDeg,
        fixedAzimuthDeg: scan.mode === "rhi" ? scan.fixedAngleDeg : MISSING,
        elevationDeg: dwell.elevationDeg[pulse],
        azimuthDeg: dwell.azimuthDeg[pulse],
        sincePreviousSeconds: this.#lastPrtSeconds ?? dwell.prtSeconds[dwell.pulses - 1],
        untilNextSeconds: dwell.prtSeconds[pulse],
        pulseWidthUs: dwell.pulseWidthSeconds * 1e6,
        gates,
        channels,
        encoding: samples instanceof Int16Array ? Encoding.int16 : Encoding.float32,
        hvFlag: this.#isDual(dwell) ? 3 : 1,
        isCohered: Number(isCohered),
        scalars: 2 * channels * gates,
        offsetV: channels > 1 ? 2 * gates : 0,
        burstSizeH: 1,
        burstSizeV: Number(channels > 1),
        burstPhaseDeg,
        burstPhaseVDeg: burstPhaseDeg,
        scale: dwell.sampleScale,
        firstGateM: dwell.firstGateM,
        gateSpacingM: dwell.gateSpacingM,
      };
      const row = samples.subarray(pulse * header.scalars, (pulse + 1) * header.scalars);
      const stored = row instanceof Int16Array ? row : row.map((value) => value * dwell.sampleScale);
      this.#packet(
        PULSE,
        header,
        startSeconds,
        offsetSeconds,
        new Uint8Array(stored.buffer, stored.byteOffset, pulseBytes),
      );
      this.#lastPrtSeconds = dwell.prtSeconds[pulse];
      offsetSeconds += dwell.prtSeconds[pulse];
    }
  }

  #isDual({ channels }: Dwell): boolean {
    return modeOf(this.#config).isPolarimetric && channels === 2 * beamsOf(this.#config);
  }

  #describe(dwell: Dwell, prtSeconds: number[]): void {
    const { site, radar, calibration, mode, multiplex } = this.#config;
    const wavelengthCm = 100 * wavelengthM(radar.frequency_mhz);
    const pulseWidthUs = dwell.pulseWidthSeconds * 1e6;
    const [noiseHDbm, noiseVDbm] = calibratedNoiseDbm(this.#config).map(
      (dbm) => (dbm ?? MISSING) + noiseShiftDb(dwell),
    );
    const constantDb = (radarConstantDb(this.#config, resolutionSecondsOf(dwell)) ?? MISSING) + (dwell.lossDb ?? 0);
    const put = <L extends Layout>(layout: L, values: Partial<Values<L>>) =>
      this.#packet(layout, values, Math.floor(dwell.startUnixSeconds), dwell.startUnixSeconds % 1);

    put(SYNC, { first: 0x2a2a2a2a, second: 0x7e7e7e7e });
    put(RADAR_INFO, {
      latitudeDeg: site.latitude_deg ?? MISSING,
      longitudeDeg: site.longitude_deg ?? MISSING,
      altitudeM: site.altitude_m ?? MISSING,
      platform: 1,
      beamwidthHDeg: radar.beamwidth_deg,
      beamwidthVDeg: radar.beamwidth_deg,
      wavelengthCm,
      gainHDb: MISSING,
      gainVDb: MISSING,
      radarName: site.id,
      virgaIdMiddle: site.id.slice(TEXT_BYTES),
      virgaIdEnd: site.id.slice(2 * TEXT_BYTES),
      siteName: site.name,
    });
    put(CALIBRATION, {
      wavelengthCm,
      beamwidthHDeg: radar.beamwidth_deg,
      pulseWidthUs,
      radarConstantDb: MISSING,
      noiseHDbm,
      noiseVDbm,
      baseDbzH: constantDb + noiseHDbm,
      baseDbzV: constantDb + noiseVDbm,
      zdrCorrectionDb: calibration.zdr_correction_db,
      systemPhidpDeg: calibration.system_phidp_deg,
      dbzCorrectionDb: calibration.dbz_correction_db,
    });
    put(TS_PROCESSING, {
      transceiverMode: this.#isDual(dwell) ? 5 : 1,
      phaseMode: { none: 1, random: 2, sz: 3 }[codingOf(dwell)],
      prfMode: prfModeOf(prtSeconds),
      prtUs: prtSeconds[0] * 1e6,
      prt2Us: (prtSeconds[1] ?? prtSeconds[0]) * 1e6,
      pulseWidthUs,
      firstGateM: dwell.firstGateM,
      gateSpacingM: dwell.gateSpacingM,
      pulses: dwell.pulses,
      polarizationMode: this.#isDual(dwell) ? 4 : 1,
      prtCount: Math.min(prtSeconds.length, 4),
      virgaMark: VIRGA_MARK,
      virgaMode: MODE_NAMES.indexOf(mode),
      virgaPulseCode: PULSE_CODES.indexOf(dwell.pulseCode?.name ?? "none"),
      virgaFillPulse: Number(Boolean(dwell.pulseCode?.fillGates)),
      virgaSeparationDeg: multiplex.separation_deg ?? 0,
      virgaLossDb: dwell.lossDb ?? 0,
    });
  }

  #packet<L extends Layout>(
    layout: L,
    values: Partial<Values<L>>,
    wholeSeconds: number,
    moreSeconds: number,
    payload?: Uint8Array,
  ): void {
    const packet = Buffer.alloc(layout.bytes + (payload?.length ?? 0));
    const nanoseconds = Math.round(moreSeconds * 1e9);
    const info = {
      id: (ID_FAMILY << 16) | layout.id,
      lengthBytes: packet.length,
      sequence: this.#packets++,
      version: 1,
      unixSeconds: wholeSeconds + Math.floor(nanoseconds / 1e9),
      nanoseconds: nanoseconds % 1e9,
    };
    writeFields(PACKET_INFO, info, packet);
    writeFields(layout, values, packet);
    if (payload) packet.set(payload, layout.bytes);
    this.#write(packet);
  }
}
