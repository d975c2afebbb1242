import { useState } from "preact/hooks";
import { FIELDS, type FieldName } from "../../../../dsp/data/radial.ts";
import type { Ray } from "../../picture/sweep.ts";
import { Choice } from "./choice.tsx";

/** The chosen field among those that a ray has, and the control that chooses it. */
export function useField(ray: Ray | undefined, liked: FieldName) {
  const [chosen, choose] = useState<FieldName>();
  const names = (Object.keys(FIELDS) as FieldName[]).filter((name) => ray?.fields[name]);
  const field = [chosen ?? liked, "SNRH" as const, ...names].find((name) => names.includes(name)) ?? liked;
  const options = names.map((name): [FieldName, string] => [
    name,
    `${name} · ${FIELDS[name].meaning.split(/[:,]/)[0]}`.slice(0, 36),
  ]);
  return { field, control: <Choice<FieldName> label="Field" value={field} options={options} onChoose={choose} /> };
}
