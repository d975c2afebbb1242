export type Level = 0 | 1;

export interface Input {
  read(): Level;
}

export interface Output {
  write(level: Level): void;
}

export interface GuardedOutput extends Output {
  /** Keeps the guard from acting. Throws if the guard is gone. */
  reassure(): void;
}

/** The lines of one GPIO chip, by their numbers on that chip. */
export interface Gpio {
  input(line: number, edges: "rising" | "both", onEdge: () => void): Input;
  output(line: number, initial: Level): Output;
  /** An output that falls back to `safe` when this process dies, or fails to reassure it in time. */
  guardedOutput(line: number, safe: Level): GuardedOutput;
  /** Outputs keep their levels, so that none floats. */
  close(): void;
}

/** Sets outputs one after another, for a thread that does not own them. */
export type WriteLines = (steps: [line: number, level: Level][]) => Promise<void>;
