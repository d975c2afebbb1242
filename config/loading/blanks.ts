// Values that YAML reads as nothing, or as less than was typed. No message here shows a value, since it may be a secret.
import type { KeyFacts } from "../catalogue.ts";
import type { Syntax } from "./syntax.ts";

type Scalar = Syntax & { kind: "scalar" };

const takesAnyText = ({ types, options }: KeyFacts): boolean => types.has("string") && options.size === 0;

/** Why a null cannot be what was meant, as the rest of a sentence that starts with the key. */
export function blankProblem({ value, spelling, swallowedBy }: Scalar, facts: KeyFacts): string | undefined {
  if (value !== null) return undefined;
  if (facts.name.endsWith("[]")) {
    const quoting = takesAnyText(facts) && (swallowedBy || spelling) ? "; if it is text, put it in quotes" : "";
    return `is an empty item of a list: fill it in, or remove it${spelling ? "" : ' with its "-"'}${quoting}`;
  }
  if (!takesAnyText(facts)) return undefined;
  const takesNull = facts.types.has("null");
  if (swallowedBy) {
    const reading = swallowedBy === "#" ? "a comment" : "an anchor";
    return `is empty, because YAML takes what starts with ${swallowedBy} for ${reading}: put the value in quotes${takesNull ? ", or write null for none" : ""}`;
  }
  if (takesNull || spelling === "") return undefined;
  return `must be text, but is ${spelling}, which means no value: give one or leave the key out, or put it in quotes if that is the text`;
}

/** `name: Radar #2` is valid and may be meant, so it draws only a warning. */
export const cutShortProblem = ({ value, swallowedBy }: Scalar, facts: KeyFacts): string | undefined =>
  value !== null && swallowedBy === "#" && takesAnyText(facts)
    ? "ends before its #, where YAML starts a comment: put the whole value in quotes, or a space after the # of a comment"
    : undefined;
