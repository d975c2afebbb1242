// Where a SigMF recording's metadata and samples lie: in a pair of files, or in one tar archive.
import { basename, dirname, join, posix } from "node:path";
import { VirgaError } from "../../../config/error.ts";
import { decodeText, readTextFile } from "../../../config/loading/text.ts";
import { bytesAt, listTar, type Member } from "./tar.ts";

const MOST_METADATA_BYTES = 4 << 20;
const NAMES_SHOWN = 5;

/** The stretch of a file that holds the samples. */
export interface Dataset {
  dataPath: string;
  startBytes: number;
  /** Infinite if it runs to the end of the file. */
  endBytes: number;
  /** What an archive that is cut short has lost of it. */
  missingBytes: number;
}

interface SigmfFiles {
  /** The metadata, as errors name it. */
  metaName: string;
  text: string;
  /** `name` is the metadata's `core:dataset`. */
  datasetOf(name: string | undefined): Dataset;
}

/** The other file of a pair, in the same case. */
const sibling = (path: string, kind: "meta" | "data"): string =>
  path.replace(/\w{4}$/, (old) => (old === old.toUpperCase() ? kind.toUpperCase() : kind));

const datasetPath = (metaPath: string, name: string | undefined): string =>
  name ? join(dirname(metaPath), basename(name)) : sibling(metaPath, "data");

const shown = (name: string): string => JSON.stringify(name.slice(-200));

function pairFiles(path: string): SigmfFiles {
  const metaName = sibling(path, "meta");
  const whole = { startBytes: 0, endBytes: Number.POSITIVE_INFINITY, missingBytes: 0 };
  return {
    metaName,
    text: readTextFile(metaName, MOST_METADATA_BYTES),
    datasetOf: (name) => ({ ...whole, dataPath: datasetPath(metaName, name) }),
  };
}

function archiveFiles(path: string): SigmfFiles {
  const refusal = (problem: string) => new VirgaError("recording", `${path} ${problem}.`);
  const { members, missingBytes, isCut } = listTar(path);
  // Of two members with one name, the later counts.
  const byName = new Map(members.map((member) => [posix.normalize(member.name), member]));
  const plain = (member: Member | undefined, what: string): Member => {
    if (!member) throw refusal(isCut ? `is cut short before ${what}. Copy it again` : `lacks ${what}`);
    if (!member.isPlain)
      throw refusal(`holds ${shown(member.name)} as a link or a sparse file. Unpack it, with tar -xf`);
    return member;
  };
  const lostOf = (member: Member) => (member === members.at(-1) ? missingBytes : 0);
  // macOS adds a "._" file of attributes for each file.
  const names = [...byName.keys()].filter((name) => /\.sigmf-meta$/i.test(name) && !basename(name).startsWith("._"));
  if (names.length > 1) {
    const listed = names.slice(0, NAMES_SHOWN).map(shown).join(", ") + (names.length > NAMES_SHOWN ? ", …" : "");
    throw refusal(
      `holds ${names.length} recordings (${listed}), and Virga reads an archive of one. Unpack it, with tar -xf`,
    );
  }
  const meta = plain(byName.get(names[0]), "a .sigmf-meta file");
  if (lostOf(meta) > 0) throw refusal("is cut short in its metadata. Copy it again");
  if (meta.bytes > MOST_METADATA_BYTES)
    throw refusal(`has metadata over the limit of ${MOST_METADATA_BYTES / 1024} KiB`);
  const metaName = `${shown(names[0])} in ${path}`;
  return {
    metaName,
    text: decodeText(bytesAt(path, meta.startBytes, meta.bytes), metaName),
    datasetOf(name) {
      // An archiver may rename the samples after the metadata, and leave `core:dataset` as it was.
      const [stated, usual] = [datasetPath(names[0], name), sibling(names[0], "data")];
      const data = plain(byName.get(stated) ?? byName.get(usual), `its samples, ${shown(stated)}`);
      const { startBytes, bytes } = data;
      return { dataPath: path, startBytes, endBytes: startBytes + bytes, missingBytes: lostOf(data) };
    },
  };
}

export const openSigmfFiles = (path: string): SigmfFiles =>
  /\.sigmf-(meta|data)$/i.test(path) ? pairFiles(path) : archiveFiles(path);
