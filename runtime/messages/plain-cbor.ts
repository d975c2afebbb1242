// cbor-x obeys every tag that it knows, and some make cycles or change how later messages are read. So bytes are looked over first.

const MOST_ITEMS = 100_000;
const Major = { bytes: 2, text: 3, array: 4, map: 5, tag: 6, simple: 7 } as const;
const FALSE = 20;
const ONE_BYTE_FOLLOWS = 24;
const EIGHT_BYTES_FOLLOW = 27;
/** The little-endian typed arrays of RFC 8746 that hold plain numbers, with the bytes in each element. */
const ELEMENT_BYTES: Record<number, number | undefined> = { 64: 1, 69: 2, 70: 4, 72: 1, 77: 2, 78: 4, 85: 4, 86: 8 };

/** Throws the cause, unless the bytes hold only what JSON could, and typed arrays. */
export function checkPlainCbor(bytes: Uint8Array, mostLevels: number): void {
  let [at, items] = [0, 0];

  function pass(length: number): void {
    at += length;
    if (at > bytes.length) throw new Error("it is cut short");
  }

  function head(): { major: number; size: number } {
    pass(1);
    const [major, info, from] = [bytes[at - 1] >> 5, bytes[at - 1] & 31, at];
    if (info > EIGHT_BYTES_FOLLOW) throw new Error("it has an item of no stated length");
    if (major === Major.simple && (info < FALSE || info === ONE_BYTE_FOLLOWS))
      throw new Error("it has an unknown simple value");
    if (info < ONE_BYTE_FOLLOWS) return { major, size: info };
    pass(1 << (info - ONE_BYTE_FOLLOWS));
    let size = 0;
    for (let next = from; next < at; next++) size = 256 * size + bytes[next];
    return { major, size };
  }

  function typedArray(tag: number): void {
    const elementBytes = ELEMENT_BYTES[tag];
    if (!elementBytes) throw new Error(`it has the CBOR tag ${tag}`);
    const { major, size } = head();
    if (major !== Major.bytes || size % elementBytes !== 0) throw new Error(`its tag ${tag} is not on a whole array`);
    pass(size);
  }

  function item(depth: number, isKey: boolean): void {
    if (++items > MOST_ITEMS) throw new Error(`it has over ${MOST_ITEMS} items`);
    const { major, size } = head();
    if (isKey && major !== Major.text) throw new Error("it has a key that is not text");
    if (major === Major.bytes || major === Major.text) pass(size);
    if (major === Major.tag) typedArray(size);
    if (major !== Major.array && major !== Major.map) return;
    if (depth === mostLevels) throw new Error(`it is nested deeper than ${mostLevels} levels`);
    for (let entry = 0; entry < size; entry++) {
      if (major === Major.map) item(depth + 1, true);
      item(depth + 1, false);
    }
  }

  item(0, false);
}
