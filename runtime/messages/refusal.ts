import type { RefusalCode } from "./requests.ts";

/** Why a request is not obeyed. */
export class Refusal extends Error {
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string) {
    super(message);
    this.code = code;
  }
}
