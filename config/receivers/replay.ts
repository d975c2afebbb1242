import { fault } from "../rules/fault.ts";
import type { RecordedReceiver } from "./description.ts";

/** A recording. Its keys are `receiver.replay`, which every command that reads a recording shares. */
export const replay: RecordedReceiver = {
  keys: undefined,
  noun: "a replay",
  isLive: false,
  drivesTransmitter: false,
  stopsPulses: true,
  modelsAntenna: false,
  formsTwoBeams: true,
  mostChannels: Number.POSITIVE_INFINITY,
  matchesFilterToPulse: false,
  // It may hold either kind, and floats take more room.
  holdsFloats: () => true,
  sourceName: ({ receiver }) => receiver.replay.file ?? "a recording",
  lockedDevice: () => undefined,
  *faults({ receiver }) {
    if (receiver.replay.file === undefined)
      yield fault("receiver.type", "is replay, so receiver.replay.file must name a recording");
  },
};
