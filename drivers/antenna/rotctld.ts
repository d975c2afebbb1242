import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { causeOf, VirgaError } from "../../config/error.ts";
import type { Pointing } from "../../dsp/physics/angles.ts";

const ANSWER_MS = 2000;
const MOST_REPLY_CHARACTERS = 4096;

export type Limits = Record<keyof Pointing, { leastDeg: number; mostDeg: number }>;

/** The text protocol of Hamlib's rotator daemon. Commands go one at a time. */
export class Rotctld {
  readonly name: string;
  readonly #socket: Socket;
  #heard = "";
  #failure: Error | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(host: string, port: number) {
    this.name = `rotctld at ${host}:${port}`;
    this.#socket = connect({ host, port, noDelay: true }).setEncoding("latin1");
    this.#socket.on("data", (text: string) => {
      this.#heard += text;
      if (this.#heard.length > MOST_REPLY_CHARACTERS) this.#socket.destroy(new Error("it is not rotctld that answers"));
    });
    this.#socket.on("end", () => this.#socket.destroy(new Error("it closed the connection")));
    this.#socket.on("error", (error) => {
      this.#failure = error;
    });
  }

  async limits(): Promise<Limits> {
    // Hamlib 4 names its values and ends with "done". Hamlib 3 sends two lines, and then the four limits bare.
    const isWhole = (lines: string[]) => (lines[2]?.includes("=") ? lines.includes("done") : lines.length >= 6);
    const [minAz, maxAz, minEl, maxEl] = this.#numbers((await this.#ask("\\dump_state", isWhole)).slice(2, 6));
    return { azimuthDeg: { leastDeg: minAz, mostDeg: maxAz }, elevationDeg: { leastDeg: minEl, mostDeg: maxEl } };
  }

  async position(): Promise<Pointing> {
    const [azimuthDeg, elevationDeg] = this.#numbers(await this.#ask("p", (lines) => lines.length >= 2));
    return { azimuthDeg, elevationDeg };
  }

  async goTo({ azimuthDeg, elevationDeg }: Pointing): Promise<void> {
    await this.#ask(`P ${azimuthDeg.toFixed(3)} ${elevationDeg.toFixed(3)}`, () => false);
  }

  /** Leaves the rotator at rest, unless it was only being looked at. */
  close(stops: boolean): void {
    if (this.#socket.writable && !this.#socket.connecting) this.#socket.end(stops ? "S\n" : "");
    else this.#socket.destroy();
    setTimeout(() => this.#socket.destroy(), ANSWER_MS).unref();
  }

  #numbers(lines: string[]): number[] {
    const values = lines.map((line) => Number.parseFloat(line.replace(/^\w+=/, "")));
    if (values.length >= 2 && values.every(Number.isFinite)) return values;
    throw new VirgaError("device", `${this.name} gave an answer that is not an angle. Check that this is its port.`);
  }

  #ask(command: string, isWhole: (lines: string[]) => boolean): Promise<string[]> {
    const answer = this.#queue.then(async () => {
      const lines = await this.#exchange(command, isWhole).catch((error) => {
        const cause = this.#failure
          ? causeOf(this.#failure)
          : error.name === "AbortError"
            ? "no answer"
            : causeOf(error);
        throw new VirgaError("device", `Cannot reach ${this.name}: ${cause}. Check that rotctld runs there.`);
      });
      const [, code = "0"] = /^RPRT (-?\d+)/.exec(lines.at(-1) ?? "") ?? [];
      if (code === "0") return lines;
      throw new VirgaError("device", `${this.name} refused "${command}" with error ${code}. Check the rotator.`);
    });
    // A failed command fails those behind it too, since their answers could no longer be told apart.
    this.#queue = answer;
    return answer;
  }

  async #exchange(command: string, isWhole: (lines: string[]) => boolean): Promise<string[]> {
    if (this.#failure) throw this.#failure;
    const signal = AbortSignal.timeout(ANSWER_MS);
    this.#heard = "";
    this.#socket.write(`${command}\n`);
    for (;;) {
      await once(this.#socket, "data", { signal });
      const lines = this.#heard.split(/\r?\n/).slice(0, -1);
      if (lines.at(-1)?.startsWith("RPRT") || isWhole(lines)) return lines;
    }
  }
}
