import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const BREATH_MS = 50;

/** Signalled at the first request to stop. A later one of the same kind ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of SIGNALS) {
    // npm passes on a Ctrl-C that its child has had already, so a quick repeat is the same request.
    const stop = () => {
      controller.abort();
      setTimeout(() => process.off(signal, stop), 500).unref();
    };
    process.on(signal, stop);
  }
  return controller.signal;
}

/**
 * Runs work that writes files, and has `discard` called however it ends. The work calls `breathe` often, so that a
 * signal is heard.
 */
export async function writingFiles<T>(
  discard: () => void,
  work: (breathe: () => Promise<void>) => Promise<T>,
): Promise<T> {
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      discard();
      process.exit(128 + constants.signals[signal]);
    });
  }
  let breathedMs = performance.now();
  try {
    return await work(async () => {
      if (performance.now() - breathedMs < BREATH_MS) return;
      await setImmediate();
      breathedMs = performance.now();
    });
  } finally {
    discard();
  }
}
