import type { Fault } from "./rules/fault.ts";

export type ErrorCode = "config" | "recording" | "file" | "network" | "device" | "message" | "usage";

/** A fault that the user can mend. Its message names the cause, and is shown without a stack trace. */
export class VirgaError extends Error {
  override readonly name = "VirgaError";
  readonly code: ErrorCode;
  /** Of a config, each by its key. */
  readonly faults: readonly Fault[];

  constructor(code: ErrorCode, message: string, faults: readonly Fault[] = []) {
    super(message);
    this.faults = faults;
    this.code = code;
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
  ENODEV: "the device is gone",
  EBUSY: "it is in use",
  EIO: "input/output error",
  EADDRINUSE: "the port is in use",
  ECONNREFUSED: "connection refused",
};

/** The `code` of a system error, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Whatever was thrown, in plain words. */
export function causeOf(error: unknown): string {
  const code = systemCodeOf(error) ?? "";
  return SYSTEM_CAUSES[code] ?? (error instanceof Error ? error.message || code : String(error));
}

export function fileError(action: "read" | "write", path: string, error: unknown): VirgaError {
  return error instanceof VirgaError ? error : new VirgaError("file", `Cannot ${action} ${path}: ${causeOf(error)}.`);
}

/** The result, or undefined if it throws. For work whose failure is reported elsewhere, or does not matter. */
export function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
