import { spawn } from "node:child_process";

const READY_LOOK_MS = 200;

/**
 * Tells systemd when the radar is up, and feeds its watchdog only while the loop is alive. Node has no datagram sockets of
 * that kind, so a small shell runs systemd-notify; forking this process each time would hold up every thread.
 * Call the returned function when the radar begins to stop: systemd then turns its watchdog off.
 */
export function notifySystemd(isAlive: () => boolean): () => void {
  if (!process.env.NOTIFY_SOCKET) return () => {};
  const shell = spawn("/bin/sh", ["-c", 'while read -r line; do systemd-notify "$line"; done'], {
    stdio: ["pipe", "ignore", "ignore"],
  });
  for (const emitter of [shell, shell.stdin]) emitter.on("error", () => {});
  const feedMs = Number(process.env.WATCHDOG_USEC ?? Number.POSITIVE_INFINITY) / 1000 / 4;
  let fedMs: number | undefined;
  const timer = setInterval(() => {
    if (!isAlive() || (fedMs !== undefined && performance.now() - fedMs < feedMs)) return;
    shell.stdin.write(fedMs === undefined ? "READY=1\n" : "WATCHDOG=1\n");
    fedMs = performance.now();
  }, READY_LOOK_MS);
  return () => {
    clearInterval(timer);
    if (!shell.stdin.writableEnded) shell.stdin.end("STOPPING=1\n");
  };
}
