import type { RecordedReceiverName } from "../config/receivers/index.ts";
import type { Config } from "../config/schema/index.ts";

/** dsp sees only the types of the receivers' descriptions, so the compiler holds this list to those that are not live. */
const RECORDED: Record<RecordedReceiverName, true> = { replay: true };

/** Whether dwells come from a recording, which has its own waveforms and states its own calibration for each. */
export const isRecorded = ({ receiver }: Config): boolean => receiver.type in RECORDED;
