import { quantity, section, text } from "./keys.ts";

/** The fields that are looked for in another radar's file. */
export const IMPORTED_FIELDS = [
  "DBTH",
  "DBZH",
  "SNRH",
  "VRADH",
  "WRADH",
  "SQIH",
  "CCORH",
  "ZDR",
  "PHIDP",
  "RHOHV",
  "KDP",
  "RATE",
] as const;

const nameOf = (field: string) => text(256, `The file's name for ${field}, or \`none\` to leave it out.`).optional();

export const importSection = section("How a CfRadial or ODIM file is read, by `process` or as a scene.", {
  fields: section(
    "Which of the file's fields to take. One that is not set is found by its common names, or by its `standard_name`.",
    Object.fromEntries(IMPORTED_FIELDS.map((field) => [field, nameOf(field)])) as Record<
      (typeof IMPORTED_FIELDS)[number],
      ReturnType<typeof nameOf>
    >,
  ),
  nyquist_mps: quantity("m/s", 0.1, 1000, "Nyquist velocity, for a file that lacks it or has it wrong.").optional(),
});
