import { causeOf, VirgaError } from "../../../config/error.ts";
import { revisionOf, withoutSecrets } from "../../../config/revisions/revision.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { Refusal } from "../../messages/refusal.ts";
import { isLook, MOST_REQUEST_BYTES, type Reply, type RequestName } from "../../messages/requests.ts";
import { sealingKeys } from "../../messages/sealing.ts";
import { MESSAGE_VERSION } from "../../messages/topics.ts";
import { RateLimit } from "../uplink/rate-limit.ts";
import { type Admitted, Authenticator } from "./authenticator.ts";
import { type Caller, HANDLERS, type Site } from "./handlers.ts";

const NONCE_MS = 3_600_000;
/** Each second. A flood past the first two is dropped unread, and one past the third is refused without an answer. */
const LIMITS = { requests: 200, bytes: 2 << 20, refusals: 5 };
const MOST_AT_ONCE = 8;
/** These change something. */
const AUDITED: readonly string[] = ["config", "rollback", "transmit", "standby", "record"];

type Route = "broker" | "embedded" | "console";

const isCommand = (name: string): name is RequestName => Object.hasOwn(HANDLERS, name);

function refusalOf(error: unknown): Pick<Reply, "ok" | "code" | "message" | "faults"> {
  const faults =
    error instanceof VirgaError
      ? error.faults.map(({ path, problem }) => ({ key: path.join(".").slice(0, 120), problem }))
      : [];
  const code = error instanceof Refusal ? error.code : faults.length > 0 ? "invalid" : "failed";
  const message =
    faults.length > 0 ? faults.map(({ key, problem }) => `${key} ${problem}.`).join("\n") : causeOf(error);
  return { ok: false, code, message, ...(faults.length > 0 && { faults }) };
}

/** Takes requests from the link, answers them, and keeps the `config` topic true. */
export class RequestDispatcher {
  readonly #site: Site;
  readonly #authenticator: Authenticator;
  readonly #sealKey: string;
  readonly #timer: NodeJS.Timeout;
  readonly #requests = new RateLimit(LIMITS.requests, 1, clock.nowSeconds);
  readonly #bytes = new RateLimit(LIMITS.bytes, 1, clock.nowSeconds);
  readonly #refusals = new RateLimit(LIMITS.refusals, 4, clock.nowSeconds);
  /** The ids of those under way. */
  readonly #open = new Set<string | null>();
  /** Answers to `standby` and `transmit` that are still to be sent. A move to another broker waits for them. */
  #ordersSent = Promise.resolve();

  constructor(site: Omit<Site, "sealKey">) {
    const { publicKey, privateKey } = sealingKeys();
    this.#site = { ...site, sealKey: privateKey };
    this.#sealKey = publicKey;
    this.#authenticator = new Authenticator(site.supervisor.inForce.config);
    this.#timer = setInterval(() => this.#renew(), NONCE_MS);
    site.supervisor.onChange = () => this.#announce();
    const { link } = site.radar;
    link.onRequest = (name, payload, route) =>
      void this.take(name, payload, route, (reply) => link.respond(name, reply));
    this.#announce();
  }

  close(): void {
    clearInterval(this.#timer);
    this.#site.radar.link.onRequest = () => {};
  }

  #renew(): void {
    this.#authenticator.renew();
    this.#announce();
  }

  #announce(): void {
    const { supervisor, radar } = this.#site;
    const { config, number } = supervisor.inForce;
    radar.link.retain("config", {
      version: MESSAGE_VERSION,
      revision: revisionOf(config),
      number,
      on_trial: supervisor.isOnTrial,
      nonce: this.#authenticator.nonce,
      seal_key: this.#sealKey,
      config: withoutSecrets(config),
    });
  }

  async take(name: string, payload: Buffer, route: Route, respond: (reply: Reply) => Promise<void>): Promise<void> {
    const { radar, log } = this.#site;
    let id: string | null = null;
    const answer = (reply: Pick<Reply, "ok" | "message">, final = true) =>
      respond({ version: MESSAGE_VERSION, id, final, ...reply });
    if (!this.#requests.take() || !this.#bytes.take(payload.length > MOST_REQUEST_BYTES ? 0 : payload.length)) {
      radar.counters.add("refusedRequests");
      return;
    }
    // A look changes nothing, so at the console it alone needs no signature.
    const mayBeUnsigned = route === "embedded" || (route === "console" && isLook(name));
    let admitted: Admitted;
    try {
      admitted = this.#authenticator.admit(name, payload, mayBeUnsigned, (own) => {
        id = own;
      });
    } catch (error) {
      radar.counters.add("refusedRequests");
      // A copy of one that is under way gets no answer, which could be taken for its outcome.
      if (this.#open.has(id) || !this.#refusals.take()) return;
      log.warn(`A request was refused: ${causeOf(error)}`);
      await answer(refusalOf(error));
      return;
    }
    if (this.#authenticator.isFull) this.#renew();
    const onTrial = (progress: { message: string }) => void answer({ ok: true, ...progress }, false);
    let onSent = () => {};
    const answerSent = new Promise<void>((resolve) => {
      onSent = resolve;
    });
    const caller = { by: admitted.by, isOnSite: route !== "broker", onTrial, answerSent };
    const sent = this.#obey(name, admitted.request, caller).then(answer);
    if (name === "standby" || name === "transmit")
      this.#ordersSent = Promise.allSettled([this.#ordersSent, sent]).then(() => {});
    await sent.finally(() => void this.#ordersSent.then(onSent));
  }

  async #obey(name: string, request: Admitted["request"], caller: Caller) {
    const { by } = caller;
    const { supervisor, store, log } = this.#site;
    let reply: Pick<Reply, "ok" | "code" | "message">;
    this.#open.add(request.id);
    try {
      if (!isCommand(name))
        throw new Refusal("invalid", `There is no such request. There are: ${Object.keys(HANDLERS).join(", ")}.`);
      if (this.#open.size > MOST_AT_ONCE && name !== "standby")
        throw new Refusal("busy", "Too many requests are under way.");
      if (this.#site.radar.isStopping && AUDITED.includes(name) && name !== "standby")
        throw new Refusal("busy", "The radar is stopping.");
      const revision = revisionOf(supervisor.inForce.config);
      if (name !== "standby" && (request.revision ?? revision) !== revision)
        throw new Refusal(
          "conflict",
          `The radar has moved on to revision ${revision}. Start again from virga config get, or name that revision with --base.`,
        );
      if (!isLook(name)) void supervisor.forgiveStarts();
      const result = await HANDLERS[name](this.#site, request, caller);
      reply =
        "state" in result && result.state === "undone"
          ? { ...result, ok: false, code: "failed" }
          : { ok: true, ...result };
    } catch (error) {
      reply = refusalOf(error);
    } finally {
      this.#open.delete(request.id);
    }
    if (AUDITED.includes(name)) {
      log.info({ by, request: name, ok: reply.ok }, reply.message);
      void store.audit({ action: "request", name, id: request.id, by, ok: reply.ok, message: reply.message });
    }
    return reply;
  }
}
