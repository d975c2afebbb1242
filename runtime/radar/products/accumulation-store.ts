import { readFile } from "node:fs/promises";
import { z } from "zod";
import { replaceFile } from "../../../config/replace-file.ts";
import type { AccumulationState } from "../../../dsp/products/accumulation.ts";
import { loadOrSetAside } from "../../files/set-aside.ts";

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

export const loadAccumulation = (path: string): Promise<AccumulationState | undefined> =>
  loadOrSetAside(path, "rain accumulation", "the periods start afresh", async () => {
    const { version: _, ...state } = storedSchema.parse(JSON.parse(await readFile(path, "utf8")));
    return state;
  });

/** The state is taken at once, and the file is replaced whole. */
export async function saveAccumulation(path: string, state: AccumulationState): Promise<void> {
  const text = JSON.stringify(
    storedSchema.encode({ version: FORMAT_VERSION, ...state } as z.output<typeof storedSchema>),
  );
  await replaceFile(path, text);
}
