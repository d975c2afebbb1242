// Builds of the kernels that this process cannot load. Each takes a list of calls, and gives their arguments afterwards.
import { execFile, execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { expect } from "vitest";
import { ROOT } from "../support/cli.ts";

const gyp = JSON.parse(readFileSync(join(ROOT, "binding.gyp"), "utf8"));
const [ADDON] = gyp.targets;
const WIDE_TARGETS = gyp.conditions[0][1].targets;
const KERNELS = "dsp/kernels/native/kernels.cc";
const NAME_BYTES = 16;

/** Unoptimised, so that no access is dropped unchecked. It also compiles three times as fast. */
export const SANITIZED = [
  "-O0",
  "-g1",
  "-fsanitize=address,undefined,float-cast-overflow",
  "-fno-sanitize-recover=all",
];
/** Node does not free all that it has at exit, and the leak check cannot work under qemu. */
const ASAN_OPTIONS = "detect_leaks=0";

/** A target's flags in binding.gyp, after those that node-gyp gives every addon. */
const flagsOf = ({ defines, cflags_cc = [] }) => [
  ...["-std=gnu++17", "-fPIC", "-fno-rtti", "-fno-omit-frame-pointer", "-Werror"],
  ...gyp.target_defaults.cflags_cc,
  ...cflags_cc,
  ...defines.map((define) => `-D${define}`),
];

const compile = (compiler, args) => promisify(execFile)(compiler, args, { cwd: ROOT });

function outputOf(command, args, input, env = {}) {
  const options = { input, env: { ...process.env, ASAN_OPTIONS, ...env }, maxBuffer: 1 << 30, timeout: 50_000 };
  const { status, stdout, stderr, error } = spawnSync(command, args, options);
  expect(String(stderr ?? error)).toBe("");
  expect(status).toBe(0);
  return stdout;
}

function encoded({ name, args }, at) {
  const head = Buffer.alloc(NAME_BYTES);
  head.write(name);
  head[NAME_BYTES - 1] = args.length;
  const parts = args.flatMap((value) => {
    if (!ArrayBuffer.isView(value)) return [Int32Array.of(value ?? 0, 0, 0, 0)];
    // Every other call has its arrays one element out of alignment.
    return [
      Int32Array.of(0, value instanceof Float32Array, (at % 2) * value.BYTES_PER_ELEMENT, value.byteLength),
      value,
    ];
  });
  return [head, ...parts.map((part) => Buffer.from(part.buffer, part.byteOffset, part.byteLength))];
}

/** The NEON kernels in runner.cc, under qemu. */
export async function neonBuild(program, moreFlags = []) {
  await compile("aarch64-linux-gnu-g++", [
    ...flagsOf(ADDON),
    ...moreFlags,
    KERNELS,
    "test/kernels/runner.cc",
    "-o",
    program,
  ]);
  return (calls) => {
    // The Raspberry Pi 3's core, which has nothing past the first ARMv8.
    const qemuArgs = ["-cpu", "cortex-a53", "-L", "/usr/aarch64-linux-gnu", program];
    const output = outputOf("qemu-aarch64", qemuArgs, Buffer.concat(calls.flatMap(encoded)));
    expect(output.toString("latin1", 0, NAME_BYTES).trim()).toBe("neon");
    let at = NAME_BYTES;
    const next = (like) => {
      const values = new like.constructor(like.length);
      at += output.copy(Buffer.from(values.buffer), 0, at);
      return values;
    };
    const results = calls.map(({ args }) => args.map((value) => (ArrayBuffer.isView(value) ? next(value) : value)));
    expect(at).toBe(output.length);
    return results;
  };
}

/** The whole addon under the sanitizers, with the back ends named. A call that it refuses gives the message. */
export async function sanitizedAddon(folder, backEnds) {
  const includes = [
    `-isystem${join(dirname(process.execPath), "../include/node")}`,
    "-isystemnode_modules/node-addon-api",
  ];
  const wide = process.arch === "x64" ? WIDE_TARGETS : [];
  const units = [
    ...ADDON.sources.map((source) => [source, ...flagsOf(ADDON), ...includes, ...SANITIZED]),
    // One that this processor cannot run has only to link.
    ...wide.map((target) => [
      KERNELS,
      ...flagsOf(target),
      ...(backEnds.includes(target.target_name) ? SANITIZED : ["-O0"]),
    ]),
  ];
  const objects = units.map((_, at) => join(folder, `${at}.o`));
  await Promise.all(units.map((unit, at) => compile("g++", ["-c", ...unit, "-o", objects[at]])));
  const addon = join(folder, "sanitized.node");
  await compile("g++", ["-shared", ...SANITIZED, ...objects, "-o", addon]);
  // ASan must find libstdc++ as it starts, or the first exception ends the process.
  const LD_PRELOAD = ["libasan.so", "libstdc++.so"]
    .map((name) => execFileSync("g++", [`-print-file-name=${name}`], { encoding: "utf8" }).trim())
    .join(" ");
  const runner = join(ROOT, "test/kernels/addon-runner.mjs");
  return (backEnd, calls) =>
    deserialize(outputOf(process.execPath, [runner, addon, backEnd], serialize(calls), { LD_PRELOAD }));
}
