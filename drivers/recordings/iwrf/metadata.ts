import { VirgaError } from "../../../config/error.ts";
import type { Layer } from "../../../config/loading/layer.ts";
import { MODE_NAMES } from "../../../config/modes/index.ts";
import type { ConfigInput } from "../../../config/schema/index.ts";
import { PULSE_CODES } from "../../../config/schema/scan.ts";
import { SPEED_OF_LIGHT_MPS } from "../../../config/waveform.ts";
import { siteIdOf } from "../site.ts";
import {
  CALIBRATION,
  decimalOf,
  type Packet,
  RADAR_INFO,
  RVP8_INFO,
  readFields,
  TS_PROCESSING,
  type Values,
  VIRGA_MARK,
} from "./layout.ts";
import { withoutImpossibleSizes } from "./sizes.ts";

/** The latest packet of each kind. */
export interface Metadata {
  radar?: Values<typeof RADAR_INFO>;
  processing?: Values<typeof TS_PROCESSING>;
  calibration?: Values<typeof CALIBRATION>;
  rvp8?: Values<typeof RVP8_INFO>;
}

const SIMULTANEOUS_MODE = 5;
/** Not set, H alone, simultaneous, and H sent with both received. */
const READABLE_MODES = [0, 1, SIMULTANEOUS_MODE, 7];

/** What a packet adds to the metadata, if it is of a kind that we use. */
export function metadataIn(packet: Packet): Metadata | undefined {
  if (packet.id === RADAR_INFO.id) return { radar: readFields(RADAR_INFO, packet) };
  if (packet.id === TS_PROCESSING.id) return { processing: withoutImpossibleSizes(readFields(TS_PROCESSING, packet)) };
  if (packet.id === CALIBRATION.id) return { calibration: readFields(CALIBRATION, packet) };
  if (packet.id === RVP8_INFO.id && packet.view.byteLength >= RVP8_INFO.bytes) {
    return { rvp8: readFields(RVP8_INFO, packet) };
  }
  return undefined;
}

const known = (value: number | undefined): number | undefined =>
  value === undefined || Number.isNaN(value) ? undefined : decimalOf(value);

/** Writers leave unset fields at zero as often as at -9999. */
export const positive = (value: number | undefined): number | undefined =>
  (value ?? 0) > 0 ? known(value) : undefined;

const within = (value: number | undefined, least: number, most: number): number | undefined =>
  value !== undefined && value >= least && value <= most ? known(value) : undefined;

export const isOurs = (processing: Metadata["processing"]): boolean => processing?.virgaMark === VIRGA_MARK;

export const markedWaveformOf = (processing: Metadata["processing"]) =>
  processing && isOurs(processing)
    ? { pulse_code: PULSE_CODES[processing.virgaPulseCode] ?? "none", fill_pulse: processing.virgaFillPulse === 1 }
    : undefined;

/** Other readers find a steered beam's loss in the constant. Our dwells carry it, so that it makes no new config. */
function calibrationOf(packet: Metadata["calibration"], lossDb: number): ConfigInput["calibration"] {
  const isBlank = packet?.noiseHDbm === 0 && packet.baseDbzH === 0;
  const noiseDbm = isBlank ? undefined : known(packet?.noiseHDbm);
  const fromBase = (known(packet?.baseDbzH) ?? Number.NaN) - (noiseDbm ?? Number.NaN);
  // Writers disagree on the sign of the constant. In dBZ = C + dBm + 20 log km it is positive for every radar.
  const fromConstant = Math.abs(packet?.radarConstantDb || Number.NaN) - (packet?.receiverGainDb || 0);
  const constantDb = [fromBase, fromConstant].find(Number.isFinite);
  return {
    noise_h_dbm: noiseDbm ?? null,
    noise_v_dbm: known(packet?.noiseVDbm) || null,
    radar_constant_db: constantDb === undefined ? null : Number((constantDb - lossDb).toFixed(3)),
    dbz_correction_db: known(packet?.dbzCorrectionDb) ?? 0,
    zdr_correction_db: known(packet?.zdrCorrectionDb) ?? 0,
    system_phidp_deg: known(packet?.systemPhidpDeg) ?? 0,
  };
}

/** A recording's metadata as settings. What it lacks of its calibration is null, never the preset's. */
export function metadataLayer(path: string, { radar, processing, calibration }: Metadata, channels: number): Layer {
  const mode = processing?.transceiverMode || 0;
  if (!READABLE_MODES.includes(mode)) {
    throw new VirgaError(
      "recording",
      `${path} has transmit and receive mode ${mode}. Virga reads H alone and simultaneous H and V (modes 1, 5 and 7).`,
    );
  }
  const wavelengthCm = positive(radar?.wavelengthCm) ?? positive(calibration?.wavelengthCm);
  const ours = isOurs(processing) ? processing : undefined;
  const values: ConfigInput = {
    ...(ours && {
      mode: MODE_NAMES[ours.virgaMode],
      multiplex: { separation_deg: positive(ours.virgaSeparationDeg) ?? null },
    }),
    site: {
      id: radar && siteIdOf(radar.radarName + (ours ? radar.virgaIdMiddle + radar.virgaIdEnd : "")),
      name: radar?.siteName || radar?.radarName || undefined,
      latitude_deg: within(radar?.latitudeDeg, -90, 90),
      longitude_deg: within(radar?.longitudeDeg, -180, 360),
      altitude_m: within(radar?.altitudeM, -500, 30_000),
    },
    radar: {
      frequency_mhz: wavelengthCm && SPEED_OF_LIGHT_MPS / (wavelengthCm * 1e4),
      polarization: channels >= 2 && (mode === 0 || mode === SIMULTANEOUS_MODE) ? "dual" : "single",
      beamwidth_deg: within(radar?.beamwidthHDeg, 0.05, 90) ?? within(calibration?.beamwidthHDeg, 0.05, 90),
    },
    waveform: {
      pulse_code: "none",
      pulses: positive(processing?.pulses),
      pulse_width_us: within(processing?.pulseWidthUs, 0.001, 1000),
    },
    receiver: { full_scale_dbm: null },
    calibration: calibrationOf(calibration, ours?.virgaLossDb || 0),
  };
  return { origin: `metadata of ${path}`, values };
}
