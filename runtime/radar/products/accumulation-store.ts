import { readFile } from "node:fs/promises";
import { z } from "zod";
import { causeOf, fileError, systemCodeOf, VirgaError } from "../../../config/error.ts";
import { renameDurably, replaceFile } from "../../../config/replace-file.ts";
import type { AccumulationState } from "../../../dsp/products/accumulation.ts";

const FORMAT_VERSION = 1;

/** Little-endian float32 in base64, which keeps NaN and every bit. */
const floats = z.codec(z.base64(), z.instanceof(Float32Array), {
  decode: (text) => new Float32Array(Uint8Array.from(Buffer.from(text, "base64")).buffer),
  encode: (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("base64"),
});

const storedSchema = z
  .object({
    version: z.literal(FORMAT_VERSION),
    azimuthStepDeg: z.number().positive(),
    rangeStepM: z.number().positive(),
    closedSeconds: z.number(),
    rows: z.array(z.object({ seconds: z.number(), elevationDeg: z.number(), rates: floats }).nullable()),
    periods: z.array(
      z.object({
        startSeconds: z.number(),
        endSeconds: z.number(),
        depthsMm: z.array(floats),
        coveredSeconds: z.array(floats),
      }),
    ),
  })
  .refine(({ rows, periods, azimuthStepDeg }) =>
    [rows, ...periods.flatMap((period) => [period.depthsMm, period.coveredSeconds])].every(
      ({ length }) => length * azimuthStepDeg === 360,
    ),
  );

/** Undefined if nothing has been stored. A file that cannot be read is moved aside, so that it is never written over. */
export async function loadAccumulation(path: string): Promise<AccumulationState | undefined> {
  try {
    const { version: _, ...state } = storedSchema.parse(JSON.parse(await readFile(path, "utf8")));
    return state;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    const aside = `${path}.${Date.now()}.unreadable`;
    await renameDurably(path, aside).catch((failure) => Promise.reject(fileError("write", aside, failure)));
    const cause = systemCodeOf(error) ? causeOf(error) : "it is damaged, or of a later version";
    throw new VirgaError(
      "file",
      `The stored rain accumulation cannot be read: ${cause}. It is kept as ${aside}, and the periods start afresh.`,
    );
  }
}

/** The state is taken at once, and the file is replaced whole. */
export async function saveAccumulation(path: string, state: AccumulationState): Promise<void> {
  const text = JSON.stringify(
    storedSchema.encode({ version: FORMAT_VERSION, ...state } as z.output<typeof storedSchema>),
  );
  await replaceFile(path, text);
}
