import { closeSync, openSync, readSync } from "node:fs";
import { fileError, VirgaError } from "../error.ts";

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // With no byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

function readAtMost(path: string, bytes: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  const file = openSync(path, "r");
  try {
    let length = 0;
    for (let got = 1; got > 0 && length < bytes; length += got)
      got = readSync(file, buffer, length, bytes - length, null);
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

/** A text file in UTF-8 or UTF-16, with line feeds for line ends. Bytes that are neither become U+FFFD. */
export function readTextFile(path: string, maxBytes: number): string {
  let bytes: Buffer;
  try {
    bytes = readAtMost(path, maxBytes + 1);
  } catch (error) {
    throw fileError("read", path, error);
  }
  if (bytes.length > maxBytes) throw new VirgaError("file", `${path} is over the limit of ${maxBytes / 1024} KiB.`);
  return decodeText(bytes, path);
}

/** The same of bytes that have been read from `path`. */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes("\0")) throw new VirgaError("file", `${path} is not text in UTF-8 or UTF-16. Save it as UTF-8.`);
  // DOS tools end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
