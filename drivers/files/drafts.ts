// The hidden files that a WholeFile is written in, which a power cut leaves behind.
import { randomUUID } from "node:crypto";
import { readdirSync, readlinkSync } from "node:fs";
import { basename } from "node:path";
import { ifPossible } from "../../config/error.ts";

/** Linux's NAME_MAX, less what a draft adds to a name. */
const STEM_BYTES = 255 - "..01234567.partial".length;

export function draftNameOf(name: string): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(STEM_BYTES));
  return `.${name.slice(0, read)}.${randomUUID().slice(0, 8)}.partial`;
}

/** As much of its file's name as a draft's name holds. Undefined if it is not a draft. */
export const stemOfDraft = (name: string): string | undefined => /^\.(.+)\.[0-9a-f]{8}\.partial$/.exec(name)?.[1];

/** The names of the drafts that are being written, by any process that this user may look into. */
export function liveDrafts(): Set<string> {
  const listed = (folder: string) => ifPossible(() => readdirSync(folder)) ?? [];
  const links = listed("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => listed(`/proc/${pid}/fd`).map((descriptor) => `/proc/${pid}/fd/${descriptor}`));
  return new Set(links.map((link) => basename(ifPossible(() => readlinkSync(link)) ?? "")).filter(stemOfDraft));
}
