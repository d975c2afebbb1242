// Builds the .deb from a built checkout. Usage: npm run deb -- [amd64|arm64] [folder]
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ARCHITECTURES = {
  amd64: { node: "x64", triplet: "x86_64-linux-gnu", compiler: "g++-x86-64-linux-gnu" },
  arm64: { node: "arm64", triplet: "aarch64-linux-gnu", compiler: "g++-aarch64-linux-gnu" },
};
const ADDONS = [".", "node_modules/spi-device", "node_modules/epoll"];
const PLACES = {
  "virga.service": "usr/lib/systemd/system",
  "transmitter-off": "usr/lib/virga",
  "60-virga.rules": "usr/lib/udev/rules.d",
  "virga.yaml": "etc/virga",
  postinst: "DEBIAN",
  prerm: "DEBIAN",
};

const root = fileURLToPath(new URL("..", import.meta.url));
const [architecture = process.arch === "x64" ? "amd64" : process.arch, folder = "."] = process.argv.slice(2);
const target = ARCHITECTURES[architecture];
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const run = (command, args, options = {}) => execFileSync(command, args, { cwd: root, encoding: "utf8", ...options });

function copyProduct(home) {
  for (const name of [
    "package.json",
    "LICENSE",
    "README.md",
    ...manifest.files.filter((each) => !each.startsWith("!")),
  ])
    cpSync(join(root, name), join(home, name), { recursive: true });
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  // Those for one kind of processor are optional speed-ups, and would be this computer's.
  const isNeeded = ([path, { dev, devOptional, cpu }]) =>
    path && !dev && !devOptional && !cpu && existsSync(join(root, path));
  for (const [path] of Object.entries(packages).filter(isNeeded)) {
    const isOwn = (from) =>
      from === join(root, path) || (basename(from) !== "node_modules" && !/\.(map|d\.[cm]?ts)$/.test(from));
    const isBuilt = (from) =>
      relative(join(root, path), from) === "build" && existsSync(join(root, path, "binding.gyp"));
    cpSync(join(root, path), join(home, path), { recursive: true, filter: (from) => isOwn(from) && !isBuilt(from) });
  }
}

/** For this computer's own kind, those of the checkout serve. */
function addAddon(home, addon) {
  const [place, isCross] = [join(home, addon), target.node !== process.arch];
  const tool = (name) => `${target.triplet}-${name}`;
  if (isCross) {
    const env = { ...process.env, CC: tool("gcc"), CXX: tool("g++"), LINK: tool("g++"), AR: tool("ar") };
    run("node-gyp", ["rebuild", `--arch=${target.node}`, "--jobs=2", "--silent"], {
      cwd: place,
      env,
      stdio: ["ignore", 2, 2],
    });
  }
  const built = join(isCross ? place : join(root, addon), "build/Release");
  const binaries = readdirSync(built)
    .filter((name) => name.endsWith(".node"))
    .map((name) => [name, readFileSync(join(built, name))]);
  rmSync(join(place, "build"), { recursive: true, force: true });
  mkdirSync(join(place, "build/Release"), { recursive: true });
  for (const [name, bytes] of binaries) writeFileSync(join(place, "build/Release", name), bytes);
}

function describe(stage) {
  // spi-device and epoll are tied to the major version of Node that they were compiled for.
  const major = Number.parseInt(process.versions.node, 10);
  const libc = process.report.getReport().header.glibcVersionRuntime;
  const fields = {
    Package: "virga",
    Version: manifest.version,
    Architecture: architecture,
    Maintainer: "The Virga project",
    Section: "science",
    Priority: "optional",
    "Installed-Size": Number.parseInt(run("du", ["-sk", stage]), 10),
    Depends: `nodejs (>= ${major === 20 ? "20.19" : major}), nodejs (<< ${major + 1}), libc6 (>= ${libc}), libstdc++6, passwd`,
    Description: manifest.description,
  };
  writeFileSync(
    join(stage, "DEBIAN/control"),
    Object.entries(fields)
      .map(([name, value]) => `${name}: ${value}\n`)
      .join(""),
  );
  writeFileSync(join(stage, "DEBIAN/conffiles"), "/etc/virga/virga.yaml\n");
}

if (!target) {
  console.error(`error: The architecture must be ${Object.keys(ARCHITECTURES).join(" or ")}.`);
  process.exit(1);
}
const stage = mkdtempSync(join(tmpdir(), "virga-deb-"));
try {
  const home = join(stage, "usr/lib/virga");
  copyProduct(home);
  for (const addon of ADDONS) addAddon(home, addon);
  for (const [name, place] of Object.entries(PLACES))
    cpSync(join(root, "deploy/debian", name), join(stage, place, name));
  for (const path of [
    "DEBIAN/postinst",
    "DEBIAN/prerm",
    "usr/lib/virga/transmitter-off",
    `usr/lib/virga/${manifest.bin.virga}`,
  ])
    chmodSync(join(stage, path), 0o755);
  mkdirSync(join(stage, "usr/bin"));
  symlinkSync(`../lib/virga/${manifest.bin.virga}`, join(stage, "usr/bin/virga"));
  describe(stage);
  run("chmod", ["-R", "u=rwX,go=rX", stage]);
  const out = resolve(process.env.INIT_CWD ?? ".", folder, `virga_${manifest.version}_${architecture}.deb`);
  mkdirSync(dirname(out), { recursive: true });
  run("dpkg-deb", ["--root-owner-group", "-Zgzip", "--build", stage, out]);
  console.log(out);
} catch (error) {
  console.error(
    `error: ${error.message}\nIt needs dpkg-deb, the addons from \`npm run build\`, and for another kind of processor, ${target.compiler}.`,
  );
  process.exitCode = 1;
} finally {
  rmSync(stage, { recursive: true, force: true });
}
