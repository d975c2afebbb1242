// The learnt map of false echoes, kept across restarts.
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { deflate, inflate } from "node:zlib";
import { z } from "zod";
import { replaceFile } from "../../../config/replace-file.ts";
import { ECHO_MAP_BYTES, EchoMap, LAYER_VALUES, MAP_AZIMUTHS, MAP_LAYERS } from "../../../dsp/screening/echo-map.ts";
import { loadOrSetAside } from "../../files/set-aside.ts";

const FORMAT_VERSION = 1;
const LAYER_BYTES = LAYER_VALUES * Uint16Array.BYTES_PER_ELEMENT;
/** A full map that does not compress at all takes two thirds of this in base64. */
const MOST_FILE_BYTES = 2 * ECHO_MAP_BYTES;

const storedSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  layers: z
    .array(
      z.object({
        elevation_deg: z.number(),
        looked_unix_s: z.array(z.number().nonnegative()).length(MAP_AZIMUTHS),
        /** Little-endian uint16, deflated. */
        cells: z.base64(),
      }),
    )
    .max(MAP_LAYERS),
});

const bytesOf = (values: Uint16Array) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

export class EchoMapStore {
  /** In shared memory, so that it outlives each DSP thread. */
  readonly map = new EchoMap(new SharedArrayBuffer(ECHO_MAP_BYTES));
  readonly #path: string | undefined;
  #saving: Promise<unknown> = Promise.resolve();

  /** A recording may be of another site, so what is learnt from recordings has a file of its own. */
  constructor(stateFolder: string | undefined, isLive: boolean) {
    this.#path =
      stateFolder === undefined ? undefined : join(stateFolder, isLive ? "echo-map.json" : "echo-map.recorded.json");
  }

  /** It throws if a file cannot be read, and the map then starts empty. */
  async load(): Promise<void> {
    if (this.#path === undefined) return;
    const layers = await loadOrSetAside(this.#path, "map of false echoes", "it is learnt afresh", readLayers);
    layers?.forEach(({ elevation_deg, looked_unix_s, cells }, layer) => {
      this.map.elevationsDeg[layer] = elevation_deg;
      this.map.lookedSeconds(layer).set(looked_unix_s);
      const bytes = bytesOf(this.map.values(layer));
      // Memory that is never written takes no room.
      for (let at = 0; at < LAYER_BYTES; at++) if (cells[at] !== 0) bytes[at] = cells[at];
    });
  }

  /** Saves follow one another, and each takes the map as it then is. */
  save(): Promise<void> {
    const saved = this.#saving.then(() => this.#write());
    this.#saving = saved.catch(() => {});
    return saved;
  }

  async #write(): Promise<void> {
    const { map } = this;
    const used = [...map.elevationsDeg.keys()].filter((layer) => map.latestSeconds(layer) > 0);
    if (this.#path === undefined || used.length === 0) return;
    const layers: z.output<typeof storedSchema>["layers"] = [];
    for (const layer of used) {
      layers.push({
        elevation_deg: map.elevationsDeg[layer],
        looked_unix_s: Array.from(map.lookedSeconds(layer)),
        cells: (await promisify(deflate)(bytesOf(map.values(layer)).slice())).toString("base64"),
      });
    }
    await replaceFile(this.#path, JSON.stringify({ version: FORMAT_VERSION, layers }));
  }
}

async function readLayers(path: string) {
  if ((await stat(path)).size > MOST_FILE_BYTES) throw new RangeError("The file is too large.");
  const { layers } = storedSchema.parse(JSON.parse((await readFile(path, "utf8")).replace(/^\uFEFF/, "")));
  return Promise.all(
    layers.map(async (layer) => {
      const cells = await promisify(inflate)(Buffer.from(layer.cells, "base64"), { maxOutputLength: LAYER_BYTES });
      if (cells.length !== LAYER_BYTES) throw new RangeError("A layer is cut short.");
      return { ...layer, cells };
    }),
  );
}
