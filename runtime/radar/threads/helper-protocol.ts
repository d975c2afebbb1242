/** What every helper thread says. It answers each message with `done`, and ends after `finish`. */
export type FromHelper =
  | { kind: "done" }
  | { kind: "notice"; message: string }
  /** The outcome of a write: null, or what went wrong. */
  | { kind: "storage"; failure: string | null };

export type Finish = { kind: "finish" };
