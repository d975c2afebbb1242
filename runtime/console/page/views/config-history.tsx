import { useEffect, useState } from "preact/hooks";
import type { Response } from "../../../messages/requests.ts";
import { session } from "../session.ts";

/** It is asked for again whenever `epoch` changes. */
export function ConfigHistory({ epoch, onChoose }: { epoch: string; onChoose(number: number): void }) {
  const [history, setHistory] = useState<Response<"history">>();
  useEffect(() => void session.ask("history", {}).then(setHistory), [epoch]);
  if (!history?.revisions) return <p class={history ? "fault" : "faint"}>{history?.message ?? "Asking…"}</p>;
  const rows = [
    ...history.revisions.toReversed().map(({ number, time, by, keys, outcome, reason }) => ({
      number,
      words: `${time.slice(0, 19).replace("T", " ")}, ${by}: ${keys.join(", ")} (${outcome}) ${reason ?? ""}`,
    })),
    { number: 0, words: "The radar's own config" },
  ];
  return (
    <table class="words">
      {rows.map(({ number, words }) => (
        <tr key={number}>
          <td>{number}</td>
          <td>{words}</td>
          <td class="tight">
            {number === history.in_force ? (
              "in force"
            ) : (
              <button type="button" aria-label={`Roll back to ${number}`} onClick={() => onChoose(number)}>
                Roll back
              </button>
            )}
          </td>
        </tr>
      ))}
    </table>
  );
}
