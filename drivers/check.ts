// What `virga doctor` asks of a device or of the computer.

/** Thrown by a check whose finding does not stop the radar. */
export class Warning extends Error {}

/** A check returns what it found in order, or throws what is wrong. */
export type Check = [name: string, run: () => string | Promise<string>];
