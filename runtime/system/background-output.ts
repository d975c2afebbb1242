import { fstatSync, write } from "node:fs";

const PENDING_BYTES = 64 << 10;

export interface TextOutput {
  readonly isTTY: boolean;
  readonly columns: number;
  write(text: string): void;
}

/**
 * Standard output or error that never holds up the thread. Node writes to a terminal or a file at once, so Ctrl-S or a
 * stalled disk would stop the radar. Text that cannot be written for long is dropped.
 */
export function backgroundOutput(stream: NodeJS.WriteStream & { fd: number }): TextOutput {
  const wouldBlock = stream.isTTY || fstatSync(stream.fd).isFile();
  let pending = Buffer.alloc(0);
  const flush = () =>
    write(stream.fd, pending, (error, written) => {
      pending = pending.subarray(error ? pending.length : written);
      if (pending.length > 0) flush();
    });
  return {
    isTTY: stream.isTTY,
    get columns() {
      return stream.columns;
    },
    write(text) {
      if (pending.length + stream.writableLength > PENDING_BYTES) return;
      if (!wouldBlock) return void stream.write(text);
      const wasIdle = pending.length === 0;
      pending = Buffer.concat([pending, Buffer.from(text)]);
      if (wasIdle) flush();
    },
  };
}
