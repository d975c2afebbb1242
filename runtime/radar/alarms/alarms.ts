import { randomBytes } from "node:crypto";
import { type EventMessage, MESSAGE_VERSION } from "../../messages/topics.ts";

/** An error means that the radar is not transmitting. */
const SEVERITIES = {
  device: "error",
  gpio: "error",
  interlock: "error",
  dsp: "error",
  acquisition: "error",
  overload: "warning",
  deadline: "warning",
  "data-loss": "warning",
  "crc-errors": "warning",
  overflow: "warning",
  products: "warning",
  "echo-map": "warning",
  archive: "warning",
  recorder: "warning",
  backlog: "warning",
  beam: "warning",
  phase: "warning",
  spool: "warning",
  config: "warning",
  standby: "error",
} as const;

export type AlarmName = keyof typeof SEVERITIES;

/** The alarms in force. Each change becomes an event, and a repeat does not. */
export class Alarms {
  readonly #messages = new Map<AlarmName, string>();
  readonly #emit: (event: EventMessage) => void;
  readonly #run = randomBytes(6).toString("hex");
  #events = 0;

  constructor(emit: (event: EventMessage) => void) {
    this.#emit = emit;
  }

  get raised(): { name: AlarmName; message: string }[] {
    return [...this.#messages].map(([name, message]) => ({ name, message }));
  }

  raise(name: AlarmName, message: string): void {
    if (this.#messages.get(name) === message) return;
    this.#messages.set(name, message);
    this.#announce(name, "raised", message);
  }

  clear(name: AlarmName): void {
    const message = this.#messages.get(name);
    if (message === undefined) return;
    this.#messages.delete(name);
    this.#announce(name, "cleared", message);
  }

  #announce(name: AlarmName, state: EventMessage["state"], message: string): void {
    const id = `${this.#run}-${this.#events++}`;
    const time = new Date().toISOString();
    this.#emit({ version: MESSAGE_VERSION, id, time, name, state, severity: SEVERITIES[name], message });
  }
}
