import { defineConfig } from "vitest/config";

const BATCH = "test/system/batch/**/*.test.ts";

export default defineConfig({
  test: {
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: "100%",
    projects: [
      {
        extends: true,
        test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/system/**"], isolate: false },
      },
      // These only compute, so they share the cores.
      { extends: true, test: { name: "system-batch", include: [BATCH], sequence: { groupOrder: 1 } } },
      // These run in real time, so each has the machine to itself.
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/system/**/*.test.ts"],
          exclude: [BATCH],
          fileParallelism: false,
          sequence: { groupOrder: 2 },
        },
      },
      { extends: true, test: { name: "report", include: ["test/**/*report.ts"], testTimeout: 3_600_000 } },
    ],
  },
});
