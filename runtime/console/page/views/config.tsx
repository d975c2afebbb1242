import { useState } from "preact/hooks";
import { causeOf } from "../../../../config/error.ts";
import { merged, nested } from "../../../../config/loading/layer.ts";
import { signerOf } from "../../../centre/client.ts";
import { consequencesOf } from "../../../messages/figure-rows.ts";
import type { Response } from "../../../messages/requests.ts";
import { session } from "../session.ts";
import type { Watched } from "../watched.ts";
import { ConfigHistory } from "./config-history.tsx";
import { ConfigKeys, type Edits } from "./config-keys.tsx";

const MOST_KEY_BYTES = 4096;

/** A change, and the revision that its author was looking at. */
type Proposal = { base: string } & ({ config: object } | { to: number });

function KeyFile() {
  const [fault, setFault] = useState("");
  const load = async (file: File | undefined) => {
    try {
      session.signer = file && (await signerOf(await file.slice(0, MOST_KEY_BYTES).text()));
      setFault("");
    } catch (error) {
      session.signer = undefined;
      setFault(causeOf(error));
    }
  };
  if (!isSecureContext) return <p>Read-only. A browser signs only on localhost or HTTPS, so use an SSH tunnel.</p>;
  return (
    <p>
      <label>
        {session.signer ? "Signing with key " : "Read-only. To make changes, choose a key from virga keygen "}
        <input type="file" onChange={(event) => load(event.currentTarget.files?.[0])} />
      </label>{" "}
      <span class="fault">{fault}</span>
    </p>
  );
}

function Outcome({ answer: { ok, message, changes = [], figures, warnings = [] } }: { answer: Response<"config"> }) {
  return (
    <div role="status">
      <p class={ok ? "" : "fault"}>{ok ? message : `Refused. ${message}`}</p>
      {warnings.map(({ key, problem }) => (
        <p key={key} class="fault">{`Warning: ${key} ${problem}.`}</p>
      ))}
      <table class="words">
        {changes.map(({ key, from, to }) => (
          <tr key={key}>
            <td>{key}</td>
            <td>{`${JSON.stringify(from)} → ${JSON.stringify(to)}`}</td>
          </tr>
        ))}
      </table>
      <ul>
        {consequencesOf(figures?.before, figures?.after).map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </div>
  );
}

export function ConfigView({ watched }: { watched: Watched }) {
  const inForce = session.fleet.sites.get(watched.site)?.config;
  const [draft, setDraft] = useState<{ base?: string; edits: Edits }>({ edits: {} });
  const [last, setLast] = useState<{ proposal: Proposal; answer: Response<"config"> }>();
  const [isBusy, setBusy] = useState(false);
  if (!inForce) return <p>Waiting for the radar's config.</p>;
  const { signer } = session;

  const send = async (proposal: Proposal, dry_run: boolean) => {
    const show = (answer: Response<"config">) => setLast({ proposal, answer });
    const asking = { revision: proposal.base, onProgress: show };
    setBusy(true);
    const answer = await ("to" in proposal
      ? session.ask("rollback", { to: proposal.to, dry_run }, asking)
      : session.ask("config", { config: proposal.config, dry_run }, asking));
    setBusy(false);
    show(answer);
    if (answer.ok && !dry_run) setDraft({ edits: {} });
    // Its author has now been told, and the next check shows the difference from the new revision.
    if (answer.code === "conflict") setDraft({ edits: draft.edits });
  };
  const edit = (edits: Edits) => {
    setDraft({ base: Object.keys(edits).length > 0 ? (draft.base ?? inForce.revision) : undefined, edits });
    setLast(undefined);
  };
  const edited = Object.entries(draft.edits);
  const check = () => {
    const config = edited.reduce<unknown>(
      (sofar, [key, { value }]) => merged(sofar, nested(key.split("."), value)),
      {},
    );
    return send({ base: draft.base ?? inForce.revision, config: config as object }, true);
  };
  return (
    <div class="cards">
      <ConfigKeys
        config={inForce.config}
        edits={draft.edits}
        faults={last?.answer.faults}
        isLocked={!signer || isBusy}
        onEdit={edit}
      />
      <section class="card">
        <h2>
          Revision {inForce.number}, {inForce.revision}
          {inForce.on_trial && ", on trial"}
        </h2>
        <KeyFile />
        <div class="controls">
          <button type="button" disabled={!signer || isBusy || edited.length === 0} onClick={check}>
            Check
          </button>
          <button
            type="button"
            disabled={!signer || isBusy || last?.answer.state !== "checked"}
            onClick={() => last && send(last.proposal, false)}
          >
            Push
          </button>
          <button type="button" disabled={isBusy || edited.length === 0} onClick={() => edit({})}>
            Discard
          </button>
          <span class="faint">{isBusy ? "Waiting for the radar…" : edited.map(([key]) => key).join(", ")}</span>
        </div>
        {last && <Outcome answer={last.answer} />}
        {signer && <h2>History</h2>}
        {signer && (
          <ConfigHistory
            epoch={`${inForce.number} ${inForce.on_trial} ${signer.publicKey}`}
            onChoose={(to) => isBusy || send({ base: inForce.revision, to }, true)}
          />
        )}
      </section>
    </div>
  );
}
