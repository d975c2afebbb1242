import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { FINISH_MS } from "../../../../runtime/radar/storage/storage.ts";
import { HelperThread } from "../../../../runtime/radar/threads/helper-thread.ts";
import { unitValues } from "../../../emulator/unit.ts";
import { until } from "../../../support/cli.ts";
import { scratchFile } from "../../../support/scratch.ts";

/** A thread that does each message only once the card lets it. */
function startOnSlowCard() {
  const card = new Int32Array(new SharedArrayBuffer(4));
  const program = scratchFile(
    "thread.mjs",
    `import { parentPort, workerData } from "node:worker_threads";
parentPort.on("message", ({ kind }) => {
  if (kind === "exit") process.exit();
  Atomics.wait(workerData, 0, 0);
  parentPort.postMessage({ kind: "notice", message: kind });
  if (kind === "finish") parentPort.close();
  else parentPort.postMessage({ kind: "done" });
});`,
  );
  const heard = [];
  const thread = new HelperThread(
    pathToFileURL(program),
    () => card,
    1,
    (told) => heard.push(told.message ?? told.failure),
  );
  const release = () => {
    Atomics.store(card, 0, 1);
    Atomics.notify(card, 0);
  };
  onTestFinished(() => {
    vi.useRealTimers();
    release();
    thread.endIfIdle();
  });
  thread.revive();
  return { thread, heard, release };
}

test("a thread is given minutes to finish", async () => {
  const { thread, heard, release } = startOnSlowCard();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const finished = thread.finish(FINISH_MS);
  await vi.advanceTimersByTimeAsync(240_000);
  release();
  await finished;
  expect(heard).toEqual(["finish"]);
});

test("a thread that never finishes is ended and reported before systemd would kill the radar", async () => {
  const { thread, heard } = startOnSlowCard();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const finished = thread.finish(FINISH_MS);
  await vi.advanceTimersByTimeAsync(1000 * unitValues("TimeoutStopSec")[0] - 10_000);
  expect(heard).toEqual([expect.stringContaining("did not finish")]);
  await finished;
});

test("a thread is ended for idleness only when its messages are done, and starts again at once", async () => {
  const { thread, heard, release } = startOnSlowCard();
  thread.send({ kind: "first" });
  thread.endIfIdle();
  release();
  await until(() => thread.waiting === 0);
  thread.endIfIdle();
  expect(thread.isRunning).toBe(false);
  expect(thread.send({ kind: "second" })).toBe(true);
  await thread.finish(FINISH_MS);
  expect(heard).toEqual(["first", "second", "finish"]);
});

test("a thread that ends without an error is reported too", async () => {
  const { thread, heard } = startOnSlowCard();
  thread.send({ kind: "exit" });
  await until(() => !thread.isRunning);
  expect(heard).toEqual(["Its thread stopped (it ended), and is started again."]);
});
