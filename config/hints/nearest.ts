// What was meant by a key that the schema lacks. A key is offered only if it accounts for every word that was typed.
import { distance } from "fastest-levenshtein";
import { allKeys, catalogueName, type KeyFacts } from "../catalogue.ts";
import { isGroup } from "../loading/layer.ts";
import type { KeyPath } from "../rules/fault.ts";
import { conversionOf, splitUnit, type Unit, unitNamed } from "./units.ts";
import {
  COMMON_LEAVES,
  FILLERS,
  OTHER_NAMES,
  OTHER_WORDS,
  type OtherName,
  RELATED_SECTIONS,
  WHOLE_WORDS,
} from "./vocabulary.ts";

/** The cost of each liberty taken. They only rank guesses, and test/config/hints.test.ts holds the ranking. */
const COST = {
  otherWord: 0.2,
  shortened: 0.3,
  misspelt: 0.6,
  wordLeftOut: 0.4,
  wordOfGroup: 0.1,
  otherShape: 0.6,
  inList: 0.3,
  sameSection: 0.9,
  otherSection: 1.5,
};
/** In another section, this allows two small liberties but no misspelling. */
const MOST_COST = 2.05;
const MOST_OFFERED = 3;
const NEVER = Number.POSITIVE_INFINITY;

interface Typed {
  parent: string;
  /** In snake case. */
  name: string;
  words: string[];
  unit: Unit | undefined;
  value: unknown;
}

const parentOf = (name: string) => name.slice(0, Math.max(name.lastIndexOf("."), 0));
const leafOf = (name: string) => name.slice(name.lastIndexOf(".") + 1);
const sectionOf = (name: string) => name.split(".")[0];
const wordsOf = (name: string): string[] => name.toLowerCase().match(/[a-z\d]+/g) ?? [];

/** A slip of the finger seldom hits the first letter, and `gain` is not `rain`. */
function isMisspelt(typed: string, word: string): boolean {
  if (typed[0] !== word[0] || Math.max(typed.length, word.length) < 4) return false;
  const isShuffled = [...typed].sort().join() === [...word].sort().join();
  return distance(typed, word) <= (isShuffled || Math.min(typed.length, word.length) > 7 ? 2 : 1);
}

function wordCost(typed: string, word: string): number {
  if (typed === word) return 0;
  if (typed === `${word}s` || `${typed}s` === word) return COST.otherWord / 2;
  if (Object.hasOwn(OTHER_WORDS, word) && OTHER_WORDS[word].split(" ").includes(typed)) return COST.otherWord;
  if (typed.length >= 3 && word.startsWith(typed) && !WHOLE_WORDS.has(typed)) return COST.shortened;
  return isMisspelt(typed, word) ? COST.misspelt : NEVER;
}

const otherNameOf = ({ words }: Typed, { name }: KeyFacts): OtherName | undefined =>
  OTHER_NAMES.find(({ typed, leaf }) => leaf === leafOf(name) && typed.test(words.join("")));

/** The keys of a cut's own waveform or of a union state no unit, but their names do. */
const unitOf = ({ name }: KeyFacts): Unit | undefined => splitUnit(leafOf(name)).unit;

function converterOf(typed: Typed, facts: KeyFacts) {
  const other = otherNameOf(typed, facts);
  const from = typed.unit ?? unitNamed(other?.unit?.(Number(typed.value)) ?? "");
  const to = unitOf(facts) ?? (facts.maximum === 1 ? { symbol: "", dimension: "share", size: 1 } : undefined);
  const convert = from && to && conversionOf(from, to, other?.isInverse === true);
  return convert && { from, to, convert };
}

function nameCost(typed: Typed, facts: KeyFacts): number {
  const leaf = leafOf(facts.name).toLowerCase();
  if (typed.name.replaceAll("_", "") === leaf.replaceAll("_", "")) return 0;
  if (otherNameOf(typed, facts)?.rule && !otherNameOf(typed, facts)?.isInverse) return COST.otherWord;
  if (typed.unit && !converterOf(typed, facts)) return isMisspelt(typed.name, leaf) ? COST.misspelt : NEVER;
  if (otherNameOf(typed, facts)) return COST.otherWord;
  const words = splitUnit(leaf).words;
  const meant = typed.words.filter((word) => !FILLERS.has(word) || words.includes(word));
  if ([words.join(""), `n${words.join("")}`].includes(meant.join(""))) return 0;
  const groupWords = wordsOf(parentOf(facts.name));
  const left = new Set(words);
  let cost = 0;
  for (const word of meant) {
    const [best] = [...left].sort((a, b) => Math.min(wordCost(word, a), 9) - Math.min(wordCost(word, b), 9));
    const own = best === undefined ? NEVER : wordCost(word, best);
    const ofGroup = COST.wordOfGroup + Math.min(...groupWords.map((each) => wordCost(word, each)));
    if (own < NEVER && own <= ofGroup) left.delete(best);
    cost += Math.min(own, ofGroup);
  }
  // The group that it was typed in may say the rest, as in `antenna.gain`.
  const leftOut = [...left].filter((word) => !wordsOf(typed.parent).includes(word));
  const isNear = typed.parent === "" || sectionOf(typed.parent) === sectionOf(facts.name);
  const byWords =
    left.size < words.length && (isNear || leftOut.length === 0) ? cost + COST.wordLeftOut * leftOut.length : NEVER;
  const isSlip = isMisspelt(typed.name, leaf) || isMisspelt(meant.join(""), words.join(""));
  const slipCost = COST.misspelt + distance(typed.name, leaf) / 100;
  return Math.min(byWords, isSlip ? slipCost : NEVER);
}

function placeCost({ parent, name: typedName }: Typed, { name }: KeyFacts): number {
  if (parentOf(name) === parent) return 0;
  if (`${parent}.`.startsWith(`${name}.`)) return NEVER;
  const [section, typedSection] = [name, parent].map(sectionOf);
  const isInOtherList = name.includes("[]") && !parent.startsWith(name.slice(0, name.lastIndexOf("[]")));
  if (section === typedSection) return COST.sameSection + (isInOtherList ? COST.inList : 0);
  // The simulator has a key for nearly every word, and changes nothing on a real radar.
  if (isInOtherList || name.startsWith("simulator.") || COMMON_LEAVES.has(leafOf(name))) return NEVER;
  const areRelated = RELATED_SECTIONS.some((family) => family.includes(section) && family.includes(typedSection));
  return parent === "" || areRelated || leafOf(name) === typedName ? COST.otherSection : NEVER;
}

function shapeCost({ value }: Typed, { types }: KeyFacts): number {
  if (value === null) return 0;
  return isGroup(value) === types.has("object") ? 0 : COST.otherShape;
}

/** The user's value as the key takes it, or else what the key is in. */
function conversionHint(typed: Typed, facts: KeyFacts): string {
  const [converter, leaf] = [converterOf(typed, facts), leafOf(facts.name)];
  const other = otherNameOf(typed, facts);
  const rule = other?.rule ? `, which ${other.rule}` : "";
  if (rule && !other?.isInverse) return rule;
  const given = [typed.value].flat();
  if (!converter || converter.from.symbol === converter.to.symbol || given.length > 8) return rule;
  if (given.length === 0 || !given.every((value) => typeof value === "number")) return rule;
  const values = given.map((value) => Number(converter.convert(value).toPrecision(7)));
  if (!values.every(Number.isFinite)) return rule;
  const written = Array.isArray(typed.value) ? `[${values.join(", ")}]` : values[0];
  const isOut = values.some((value) => value < (facts.minimum ?? -NEVER) || value > (facts.maximum ?? NEVER));
  const amount = `${given.join(" and ")} ${converter.from.symbol}`;
  return `${rule}. ${isOut ? `${amount} would be ${written}, which is out of its range` : `For ${amount}, write ${leaf}: ${written}`}`;
}

/** A sentence, without its full stop: the key that was meant, or failing that, the keys of the group. */
export function hintFor(path: KeyPath, value: unknown): string {
  const name = String(path.at(-1))
    .slice(0, 64)
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/[-\s]+/g, "_")
    .toLowerCase();
  const typed = { parent: catalogueName(path.slice(0, -1)), name, ...splitUnit(name), value };
  const keys = [...allKeys().values()].filter((facts) => facts.name !== "" && !facts.name.endsWith("[]"));
  const costs = keys.map((facts) => {
    const cost = placeCost(typed, facts) + shapeCost(typed, facts);
    return cost > MOST_COST ? NEVER : cost + nameCost(typed, facts);
  });
  const least = Math.min(...costs, MOST_COST);
  const best = keys.filter((_, at) => costs[at] <= least + 1e-9);
  if (best.length === 1) return `The nearest is ${best[0].name}${conversionHint(typed, best[0])}`;
  if (best.length > 1 && best.length <= MOST_OFFERED)
    return `The nearest are ${best.map((facts) => facts.name).join(" and ")}`;
  const siblings = keys.filter((facts) => parentOf(facts.name) === typed.parent).map((facts) => leafOf(facts.name));
  return `The keys ${typed.parent ? "there" : "at the top"} are ${siblings.join(", ")}`;
}
