// Guards for JSON from outside, where a few bytes could otherwise cost the whole stack or the whole heap.
import { z } from "zod";

/** Counts brackets outside strings, so that deep nesting is refused before anything recurses into it. */
export function isNestedDeeper(json: string, mostLevels: number): boolean {
  for (let at = 0, depth = 0, isQuoted = false; at < json.length; at++) {
    if (json[at] === "\\") at++;
    else if (json[at] === '"') isQuoted = !isQuoted;
    else if (!isQuoted && "]}".includes(json[at])) depth--;
    else if (!isQuoted && "[{".includes(json[at]) && ++depth > mostLevels) return true;
  }
  return false;
}

/** Like `z.array`, but it stops at the first bad item. zod would describe each of millions, in hundreds of bytes. */
export const listOf = <Item extends z.ZodType>(item: Item, mostItems: number) =>
  z
    .array(z.unknown())
    .max(mostItems)
    .transform((values, context) => {
      const items: z.output<Item>[] = [];
      for (const [at, value] of values.entries()) {
        const parsed = item.safeParse(value);
        if (!parsed.success) {
          const [{ path, message }] = parsed.error.issues;
          context.addIssue({ code: "custom", path: [at, ...path], message });
          return z.NEVER;
        }
        items.push(parsed.data);
      }
      return items;
    });
