import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { background, ROOT, sets, startRadar, subscribe, until } from "../support/cli.ts";
import { LIGHT } from "../support/remote.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

const LONG = { timeout: 400_000 };
// What is tested here is the packing, so the kernels are compiled in haste.
const env = { ...process.env, CXXFLAGS: "-O1" };
const run = (command, args, cwd = ROOT) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" }).trim();

async function expectToRun(main, flags = []) {
  const radar = await startRadar(["--mqtt-port", "0", ...flags], { main });
  const heard = await subscribe(radar.url);
  await until(() => heard.radial.length > 3 && heard.health.length > 0);
  expect(heard.health.at(-1)).toMatchObject({ warnings: [], kernels: expect.stringMatching(/avx|sse2|neon/) });
  expect(heard.radial[0].fields.DBZH.length).toBe(600);
}

function unpackedDeb(architecture) {
  const root = scratchFolder();
  const deb = run("npm", ["exec", "-c", `node deploy/package.mjs ${architecture} ${scratchFolder()}`])
    .split("\n")
    .at(-1);
  run("dpkg-deb", ["--raw-extract", deb, root]);
  return root;
}

/** The tree as it stands, committed or not. */
function repositoryOfTree() {
  const folder = scratchFolder();
  const git = (...args) => run("git", [`--git-dir=${folder}`, `--work-tree=${ROOT}`, ...args]);
  run("git", ["init", "--bare", folder]);
  git("add", "--all");
  git("-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--message", "The tree");
  return folder;
}

test("the .deb runs the default radar from its own config, and systemd accepts its unit", LONG, async () => {
  const [root, state] = [unpackedDeb(process.arch === "x64" ? "amd64" : "arm64"), scratchFolder()];
  const stamp = scratchFile("stamp", "");
  await expectToRun(join(root, "usr/bin/virga"), [
    "--config",
    join(root, "etc/virga/virga.yaml"),
    "--state-dir",
    state,
  ]);
  expect(run("find", [root, "-newer", stamp])).toBe("");
  expect(readdirSync(state)).toContain("virga.log");
  run("node", ["-e", 'require("spi-device"); require("onoff")'], join(root, "usr/lib/virga"));
  expect(readFileSync(join(root, "DEBIAN/conffiles"), "utf8")).toBe("/etc/virga/virga.yaml\n");

  const unit = readFileSync(join(root, "usr/lib/systemd/system/virga.service"), "utf8").replace(
    /(?<=^Exec\w+=-?)\/usr\//gm,
    `${root}/usr/`,
  );
  expect(
    run("systemd-analyze", ["verify", "--recursive-errors=no", "--man=no", scratchFile("virga.service", unit)]),
  ).toBe("");
  const [runtimeFolder, line] = [scratchFolder(), scratchFile("value", "1")];
  writeFileSync(join(runtimeFolder, "enable-line"), `0 ${line}\n`);
  run("env", [`RUNTIME_DIRECTORY=${runtimeFolder}`, /^ExecStopPost=(.*)/m.exec(unit)[1]]);
  expect(readFileSync(line, "utf8")).toBe("0");
  // Every setting that the config shows in a comment works.
  const shown = readFileSync(join(root, "etc/virga/virga.yaml"), "utf8").replace(
    /^( *)# (?=\w+:| {2,}[\w-]+(:| \{))/gm,
    "$1",
  );
  expect(run(join(root, "usr/bin/virga"), ["config", "check", scratchFile("all.yaml", shown), "--json"])).toMatch(
    /"on-call"/,
  );
});

test("the arm64 .deb holds addons for arm64 alone", LONG, () => {
  const addons = run("find", [unpackedDeb("arm64"), "-name", "*.node"]).split("\n");
  // In an ELF header, 183 is AArch64.
  expect(addons.map((path) => readFileSync(path).readUInt16LE(18))).toEqual([183, 183, 183]);
});

const INSTALL = ["install", "--prefer-offline", "--no-audit", "--omit=optional"];

test("installed from a tarball, it runs the default radar", LONG, async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "package.json"), "{}");
  const packed = run("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", folder]).split("\n").at(-1);
  run("npm", [...INSTALL, join(folder, packed)], folder);
  await expectToRun(join(folder, "node_modules/.bin/virga"));
});

test.each([
  ["into a project", [], "node_modules", "node_modules/.bin"],
  ["globally", ["--global"], "lib/node_modules", "bin"],
])("installed from a git URL %s, it runs the default radar", LONG, async (_, flags, modules, bin) => {
  const folder = realpathSync(scratchFolder());
  writeFileSync(join(folder, "package.json"), "{}");
  run("npm", [...INSTALL, ...flags, "--prefix", folder, `git+file://${repositoryOfTree()}`], folder);
  const installed = join(folder, modules, "virga");
  expect(realpathSync(join(folder, bin, "virga"))).toBe(join(installed, "dist/runtime/cli/main.js"));
  expect(run("find", [join(installed, "dist"), "-name", "index.html"])).not.toBe("");
  await expectToRun(join(folder, bin, "virga"));
});

test("systemd's watchdog is fed while the loop is alive, and not while it is down", async () => {
  const [socket, trigger] = ["notify", "trigger"].map((name) => join(scratchFolder(), name));
  const systemd = background("/usr/bin/python3", [
    "-uc",
    `import socket, sys
s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM); s.bind(sys.argv[1]); print("bound")
while True: print(s.recv(999).decode())`,
    socket,
  ]);
  await until(() => systemd.stdout.includes("bound"));
  const sabotage = {
    NODE_OPTIONS: `--import ${ROOT}test/support/sabotage.mjs`,
    SABOTAGE: "stay-down",
    SABOTAGE_TRIGGER: trigger,
  };
  const radar = await startRadar(["--mqtt-port", "0", ...sets(LIGHT)], {
    env: { ...sabotage, NOTIFY_SOCKET: socket, WATCHDOG_USEC: "800000" },
  });
  const feeds = () => systemd.stdout.split("WATCHDOG=1").length;
  await until(() => systemd.stdout.includes("READY=1") && feeds() > 3);
  writeFileSync(trigger, "");
  await until(() => radar.stderr.includes("DSP thread has stopped"));
  await sleep(500);
  const fed = feeds();
  await sleep(2000);
  expect(feeds()).toBe(fed);
});

test("a clock that is set after the start moves the times, and stops nothing", async () => {
  const trigger = join(scratchFolder(), "trigger");
  const clock = scratchFile(
    "clock.mjs",
    `import { existsSync } from "node:fs";
const now = Date.now;
Date.now = () => now() + (existsSync("${trigger}") ? 0 : -30 * 365 * 864e5);`,
  );
  const radar = await startRadar(["--mqtt-port", "0", ...sets(LIGHT)], { env: { NODE_OPTIONS: `--import ${clock}` } });
  const heard = await subscribe(radar.url);
  await until(() => heard.product.length > 2);
  writeFileSync(trigger, "");
  await until(
    () => heard.product.some(({ type }) => type === "accumulation") && radar.stderr.includes("The clock has been set"),
  );
  expect(Date.now() - Date.parse(heard.radial[0].time)).toBeGreaterThan(9e11);
  expect(Date.now() - Date.parse(heard.radial.at(-1).time)).toBeLessThan(60_000);
  expect(heard.radial.every(({ sequence }, at) => sequence === heard.radial[0].sequence + at)).toBe(true);
});
