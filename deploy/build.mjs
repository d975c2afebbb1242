// Set-up behind `npm start`, `npm test` and `npm ci`. Plain JavaScript, because it runs before tsc is installed.
// Usage: node deploy/build.mjs STEP..., from `steps` below. Each step is quick when nothing has changed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const PACKAGES_STAMP = "node_modules/.virga-stamp";
const ADDON_STAMP = "build/.virga-stamp";
const KERNEL_FOLDER = "dsp/kernels/native";

const { env } = process;
const isGlobal = env.npm_config_global === "true" || env.npm_config_location === "global";
/** To install from git, npm clones into its cache, runs `npm install` there with this variable set, and packs the result. */
const isInNpmsClone = env._PACOTE_NO_PREPARE_ !== undefined && env.INIT_CWD === process.cwd();

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (error?.code === "ENOENT")
    console.error(`Cannot run ${command}: it is not installed. Run \`npm ci --include=dev\`.`);
  else if (error) console.error(`Cannot run ${command}: ${error.message}.`);
  return status === 0;
}

const isCurrent = (stamp, digest) => existsSync(stamp) && readFileSync(stamp, "utf8") === digest;

function digestOf(files) {
  const hash = createHash("sha256").update(process.arch).update(process.versions.modules);
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest("hex");
}

const steps = {
  packages() {
    const digest = digestOf(["package-lock.json"]);
    if (isCurrent(PACKAGES_STAMP, digest)) return true;
    console.error("Installing packages...");
    if (!run("npm", "ci", "--include=dev", "--no-audit", "--no-fund")) return false;
    writeFileSync(PACKAGES_STAMP, digest);
    return true;
  },

  /** The `npm install` in the clone inherits `--global`, and so installs none of the packages that build it. */
  tools() {
    if (!isGlobal || existsSync("node_modules/typescript")) return true;
    const here = ["--global=false", "--location=project", "--prefix", process.cwd()];
    return run(
      "npm",
      "ci",
      ...here,
      "--include=dev",
      "--include=optional",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
    );
  },

  /**
   * It also replaces the package's global folder by a link to the clone, which npm unpacks into and then deletes. So the
   * folder is put back. No dependency was lost with the old one, because npm unpacks a package that has
   * `bundleDependencies` before its other dependencies: that is why package.json bundles one.
   */
  unlink() {
    if (!isGlobal || !isInNpmsClone) return true;
    const folder = join(env.npm_config_global_prefix, "lib/node_modules", env.npm_package_name);
    if (!existsSync(folder) || realpathSync(folder) !== process.cwd()) return true;
    unlinkSync(folder);
    mkdirSync(folder);
    return true;
  },

  addon() {
    // The addon is not packed. It is compiled where the package is installed.
    if (isInNpmsClone) return true;
    const digest = digestOf(["binding.gyp", ...readdirSync(KERNEL_FOLDER).map((name) => `${KERNEL_FOLDER}/${name}`)]);
    if (isCurrent(ADDON_STAMP, digest)) return true;
    console.error("Compiling the vector kernels...");
    if (run("node-gyp", "rebuild", "--jobs=2", "--loglevel=error", "--silent")) {
      writeFileSync(ADDON_STAMP, digest);
    } else {
      rmSync("build", { recursive: true, force: true });
      console.error("The vector kernels did not compile, so Virga will use its slower TypeScript kernels.");
      console.error("To mend that, install g++, make and python3, then run `npm run build`.");
    }
    return true;
  },

  typescript() {
    if (!run("tsc")) return false;
    chmodSync("dist/runtime/cli/main.js", 0o755);
    return true;
  },

  page: () => run("vite", "build", "runtime/console/page", "--logLevel", "error"),
};

process.exitCode = process.argv.slice(2).every((name) => steps[name]()) ? 0 : 1;
