import type { TextOutput } from "../system/background-output.ts";

const REDRAW_MS = 100;
const BAR_WIDTH = 30;

/** One line that is drawn over itself on a terminal, and not at all elsewhere. */
export class LiveLine {
  readonly #stream: TextOutput;
  #drawnMs = Number.NEGATIVE_INFINITY;

  constructor(stream: TextOutput) {
    this.#stream = stream;
  }

  show(text: string): void {
    if (!this.#stream.isTTY || performance.now() - this.#drawnMs < REDRAW_MS) return;
    this.#drawnMs = performance.now();
    this.#stream.write(`\r\x1b[K${text.slice(0, (this.#stream.columns || 80) - 1)}`);
  }

  showProgress(share: number, label: string): void {
    const done = Math.round(BAR_WIDTH * Math.min(share, 1));
    const bar = `${"█".repeat(done)}${"░".repeat(BAR_WIDTH - done)} ${Math.round(100 * share)}%`;
    this.show(Number.isFinite(share) ? `${bar}  ${label}` : label);
  }

  clear(): void {
    if (this.#stream.isTTY) this.#stream.write("\r\x1b[K");
    this.#drawnMs = Number.NEGATIVE_INFINITY;
  }
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const printJson = (value: unknown): void => console.log(JSON.stringify(value, null, 2));

/** Text from afar, without the characters that would command a terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

/** Rows as lines, with their columns lined up. */
export function aligned(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}
