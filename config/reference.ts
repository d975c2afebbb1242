import { allKeys, type KeyFacts } from "./catalogue.ts";

const code = (value: unknown): string => `\`${typeof value === "string" && value ? value : JSON.stringify(value)}\``;

function allowedValues(facts: KeyFacts): string {
  const parts = [...facts.options].map(code);
  if (facts.minimum !== undefined) parts.push(`${facts.minimum} to ${facts.maximum} ${facts.unit}`.trim());
  if (facts.types.has("string") && facts.options.size === 0) parts.push(facts.isPath ? "path" : "text");
  if (facts.types.has("boolean")) parts.push("`true`, `false`");
  if (facts.types.has("array")) parts.push("list");
  if (facts.types.has("null")) parts.push("`null`");
  return parts.join(", ");
}

/** The reference page, in Markdown. */
export function referencePage(): string {
  const lines = [
    "# Config reference",
    "",
    "Made from the schema by `npm run docs`. The defaults are the `x-band` preset.",
    "[config.md](config.md) says how settings are loaded.",
  ];
  const tableHead = ["", "| Key | Values | Default | Meaning |", "|---|---|---|---|"];
  lines.push(...tableHead);
  for (const facts of allKeys().values()) {
    if (facts.name === "" || facts.name.endsWith("[]")) continue;
    if (!facts.types.has("object")) {
      const fallback = facts.default === undefined ? "" : code(facts.default);
      lines.push(`| \`${facts.name}\` | ${allowedValues(facts)} | ${fallback} | ${facts.description} |`);
    } else if (!facts.name.includes(".")) {
      lines.push("", `## ${facts.name}`, "", facts.description, ...tableHead);
    }
  }
  return `${lines.join("\n")}\n`;
}
