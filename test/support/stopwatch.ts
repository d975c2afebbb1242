import { onTestFinished, vi } from "vitest";

/** For the current test, whatever is timed takes this long, however busy the machine is. */
export function fixTimingsAt(milliseconds) {
  let nowMs = 0;
  const spy = vi.spyOn(performance, "now").mockImplementation(() => {
    nowMs += milliseconds;
    return nowMs;
  });
  onTestFinished(() => spy.mockRestore());
}
