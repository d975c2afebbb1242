import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { background, until } from "./cli.ts";
import { scratchFolder } from "./scratch.ts";

/** A small file system of its own, which can be filled or made read-only. It lives in a namespace, so it needs no root. */
export async function smallCard() {
  const point = scratchFolder();
  const script = 'mount -t tmpfs -o size=1m,nr_inodes=200 card "$0" && echo mounted && exec sleep 600';
  const holder = background("unshare", ["--user", "--map-root-user", "--mount", "sh", "-c", script, point]);
  await until(() => holder.stdout.includes("mounted") || holder.stderr);
  if (holder.stderr) throw new Error(holder.stderr);
  const folder = `/proc/${holder.child.pid}/root${point}`;
  const inside = ["--target", String(holder.child.pid), "--user", "--mount", "--preserve-credentials"];
  return {
    folder,
    // A file that is open for writing makes the kernel refuse.
    remount: (mode) =>
      until(() => {
        try {
          return execFileSync("nsenter", [...inside, "mount", "-o", `remount,bind,${mode}`, point], { stdio: "pipe" });
        } catch {
          return false;
        }
      }),
    /** Leaves neither a block nor an inode. */
    fill() {
      for (let file = 0; file <= 200; file++) {
        try {
          writeFileSync(join(folder, `filler-${file}`), Buffer.alloc(2 << 20));
        } catch (error) {
          if (error.code !== "ENOSPC") throw error;
        }
      }
    },
  };
}
