import { type FieldName, fieldEntries } from "../../../dsp/data/radial.ts";

/** Which of a file's fields were taken. */
export interface FieldReport {
  /** The file's name for each of Virga's fields. */
  taken: Partial<Record<FieldName, string>>;
  /** Of the main moments. */
  missing: FieldName[];
  /** The file's other fields. */
  unused: string[];
}

/** The moments that the products and the scenes use. */
export const MAIN_FIELDS: readonly FieldName[] = ["DBZH", "VRADH", "WRADH", "ZDR", "PHIDP", "RHOHV"];

export function describeFields({ taken, missing, unused }: FieldReport): string {
  const found = fieldEntries(taken).map(([name, stored]) => (name === stored ? name : `${name} from ${stored}`));
  return [
    `Fields taken: ${found.join(", ")}.`,
    missing.length > 0 && `Missing: ${missing.join(", ")}.`,
    unused.length > 0 && `Not used: ${unused.join(", ")}.`,
    missing.length > 0 && unused.length > 0 && `To name one, use --set import.fields.${missing[0]}=NAME.`,
  ]
    .filter(Boolean)
    .join(" ");
}
