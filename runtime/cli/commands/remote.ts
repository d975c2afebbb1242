import { generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { basename, dirname } from "node:path";
import { stringify } from "yaml";
import { fileError, systemCodeOf, VirgaError } from "../../../config/error.ts";
import { syncFolder } from "../../../config/replace-file.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import { signerOf } from "../../centre/client.ts";
import { writingFiles } from "../interruption.ts";
import { type RemoteOptions, withRadar } from "../remote-session.ts";
import { LiveLine, printable, printJson } from "../terminal.ts";

export async function keygen({
  out,
  name = userInfo().username,
  json,
}: {
  out: string;
  name?: string;
  json?: boolean;
}): Promise<void> {
  const pem = String(generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }));
  try {
    writeFileSync(out, pem, { flag: "wx", mode: 0o600, flush: true });
    await syncFolder(dirname(out));
  } catch (error) {
    throw systemCodeOf(error) === "EEXIST"
      ? new VirgaError("file", `${out} exists, and is left as it is.`)
      : fileError("write", out, error);
  }
  const config = { remote: { trusted_keys: [{ name, key: (await signerOf(pem)).publicKey }] } };
  if (json) printJson({ out, config });
  else
    process.stdout.write(`# Keep ${printable(out)} secret. Add this to each radar's own config:\n${stringify(config)}`);
}

export const order = (name: "transmit" | "standby" | "record", body: object, options: RemoteOptions): Promise<void> =>
  withRadar(options, async (session) => {
    const response = await session.demand(name, body);
    if (options.json) printJson(response);
    else console.log(printable(response.message));
  });

export const showLogs = (options: RemoteOptions & { lines: number }): Promise<void> =>
  withRadar(options, async (session) => {
    const { lines = [] } = await session.demand("logs", { lines: options.lines });
    if (options.json) printJson({ lines });
    else for (const line of lines) console.log(printable(line));
  });

export const showFiles = (options: RemoteOptions): Promise<void> =>
  withRadar(options, async (session) => {
    const { files = [], more = 0 } = await session.demand("files", {});
    if (options.json) return printJson({ files, more });
    if (more > 0) console.error(`There are ${more} older files too.`);
    for (const { name, bytes } of files) console.log(printable(`${String(bytes).padStart(12)}  ${name}`));
  });

export const fetchFile = (file: string, options: RemoteOptions & { out?: string }): Promise<void> =>
  withRadar(options, async (session) => {
    const [output, line] = [new WholeFile(options.out ?? basename(file)), new LiveLine(process.stderr)];
    let offset = 0;
    await writingFiles(
      () => output.discard(),
      async () => {
        for (let whole = Number.POSITIVE_INFINITY; offset < whole; ) {
          const { bytes = 0, data = "" } = await session.demand("fetch", { file, offset });
          const piece = Buffer.from(data, "base64");
          if (piece.length === 0 && offset < bytes)
            throw new VirgaError("message", `${session.site} sends no more of ${file}.`);
          output.write(piece);
          [offset, whole] = [offset + piece.length, bytes];
          line.showProgress(offset / whole, file);
        }
        await output.commit();
      },
    );
    line.clear();
    if (options.json) printJson({ out: output.path, bytes: offset });
    else console.log(`Wrote ${offset} bytes to ${output.path}.`);
  });
