import { syncBuiltinESMExports } from "node:module";
import { expect, onTestFinished, vi } from "vitest";

/** Replaces functions of one of Node's modules for the current test, for those who import them by name too. */
export async function replaceBuiltins(moduleName, replacements) {
  const module = await import(moduleName);
  const spies = Object.entries(replacements).map(([name, replacement]) =>
    vi.spyOn(module.default, name).mockImplementation(replacement),
  );
  syncBuiltinESMExports();
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  });
  expect(Object.keys(replacements).map((name) => module[name])).toEqual(spies);
}
