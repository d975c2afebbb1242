// Set-up behind `npm start`, `npm test` and `npm ci`. Plain JavaScript, because it runs before tsc is installed.
// Usage: node deploy/build.mjs [packages] [addon] [typescript] [page]. Each step is quick when nothing has changed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const PACKAGES_STAMP = "node_modules/.virga-stamp";
const ADDON_STAMP = "build/.virga-stamp";
const KERNEL_FOLDER = "dsp/kernels/native";

const run = (command, ...args) => spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status === 0;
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

  addon() {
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
