import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import { causeOf, fileError, VirgaError } from "../../config/error.ts";
import type { Level } from "./gpio.ts";

export const GUARD_SECONDS = 0.5;

// `read` ends with a status over 128 at its time limit, and with 1 once the pipe is closed.
const SCRIPT = `trap '' HUP INT TERM
while :; do
  read -r -t ${GUARD_SECONDS} && continue
  status=$?
  printf %s "$2" > "$1"
  [ $status -gt 128 ] || exit 0
done`;

/** For deploy/debian/transmitter-off, which systemd runs once it has killed the guard. The folder is in memory. */
function leaveNote(valuePath: string, safe: Level): void {
  const [folder] = (process.env.RUNTIME_DIRECTORY ?? "").split(":");
  if (!folder) return;
  const path = join(folder, "enable-line");
  try {
    writeFileSync(path, `${safe} ${valuePath}\n`);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/**
 * A GPIO line keeps its level when its owner is killed. So a small process of its own listens on a pipe, and writes the
 * safe level when the pipe closes or falls silent.
 */
export function startGuard(valuePath: string, safe: Level): { reassure(): void; close(): void } {
  leaveNote(valuePath, safe);
  const guard = spawn("/bin/bash", ["-c", SCRIPT, "virga-guard", valuePath, String(safe)], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  let loss: string | undefined;
  const lose = (cause: unknown) => {
    loss ??= causeOf(cause);
  };
  guard.on("error", lose).on("exit", () => lose("it ended"));
  guard.stdin.on("error", lose);
  guard.unref();
  (guard.stdin as Socket).unref();
  return {
    reassure() {
      if (loss) throw new VirgaError("device", `The guard of the transmitter's enable line is gone: ${loss}.`);
      if (guard.stdin.writableLength === 0) guard.stdin.write("\n");
    },
    close: () => guard.stdin.end(),
  };
}
