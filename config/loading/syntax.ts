import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, Parser, type Scalar } from "yaml";
import { LIMITS } from "../limits.ts";

/** YAML and JSON in one shape, which keeps each value's place and each scalar's spelling. */
export type Syntax =
  | {
      kind: "scalar";
      offset: number;
      value: unknown;
      spelling: string;
      /** The mark that made YAML drop what may have been meant as the value, or as its end. */
      swallowedBy?: "#" | "&";
    }
  | { kind: "list"; offset: number; items: Syntax[] }
  | { kind: "group"; offset: number; entries: { key: string; offset: number; value: Syntax }[] };

export class SyntaxFault extends Error {
  readonly offset: number;

  constructor(offset: number, message: string) {
    super(message);
    this.offset = offset;
  }
}

const CORE_TAG = /^tag:yaml.org,2002:(str|int|float|bool|null|seq|map)$/;

const tooDeep = (offset: number) => new SyntaxFault(offset, `nesting is deeper than ${LIMITS.configDepth} levels`);
const nothing = (offset: number): Syntax => ({ kind: "scalar", offset, value: null, spelling: "" });

/** Feeds the parser by hand, so that deep nesting is refused before anything recurses into it. */
function* yamlTokens(text: string) {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > LIMITS.configDepth + 2) throw tooDeep(parser.offset);
  }
  yield* parser.end();
}

/** A comment, as people write one, has a space after its #. */
function swallowerOf(node: Scalar, text: string): "#" | "&" | undefined {
  if (node.type !== "PLAIN" || !node.range) return undefined;
  if (node.anchor && node.source === "") return "&";
  const tightComment = /[ \t]*#+[^\s#]/y;
  tightComment.lastIndex = node.range[1];
  return tightComment.test(text) ? "#" : undefined;
}

export function parseYaml(text: string): Syntax {
  const documents = [...new Composer({ uniqueKeys: false }).compose(yamlTokens(text), true, text.length)];
  const [document] = documents;
  const [error] = documents.flatMap((each) => each.errors);
  // Some messages go on to quote the text, which may be a password.
  const cause = error?.message.replace(/(extra characters|token|escape sequence|resolve tag)\b.*/s, "$1");
  if (error) throw new SyntaxFault(error.pos[0], `not valid YAML: ${cause}`);
  const extra = documents.slice(1).find(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (extra) throw new SyntaxFault(extra.range[0], "a second YAML document starts here; a config is one document");

  let values = 0;
  const anchors = new Map<string, unknown>();
  const convert = (node: unknown, parentOffset: number, depth: number): Syntax => {
    if (depth > LIMITS.configDepth) throw tooDeep(parentOffset);
    if (++values > LIMITS.configValues) throw new SyntaxFault(parentOffset, `more than ${LIMITS.configValues} values`);
    if (isAlias(node)) {
      if (anchors.has(node.source)) return convert(anchors.get(node.source), parentOffset, depth + 1);
      throw new SyntaxFault(node.range?.[0] ?? parentOffset, "an alias names no anchor; quote text that starts with *");
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return nothing(parentOffset);
    if (node.anchor) anchors.set(node.anchor, node);
    const offset = node.range?.[0] ?? parentOffset;
    if (node.tag && !CORE_TAG.test(node.tag))
      throw new SyntaxFault(offset, "YAML tags are not read; quote text that starts with !");
    if (isScalar(node))
      return {
        kind: "scalar",
        offset,
        value: node.value,
        spelling: node.source ?? "",
        swallowedBy: swallowerOf(node, text),
      };
    if (isSeq(node)) return { kind: "list", offset, items: node.items.map((item) => convert(item, offset, depth + 1)) };
    const entries = node.items.map((pair) => {
      const key = convert(pair.key, offset, depth);
      if (key.kind !== "scalar") throw new SyntaxFault(key.offset, "a key must be a word");
      return { key: key.spelling, offset: key.offset, value: convert(pair.value, key.offset, depth + 1) };
    });
    return { kind: "group", offset, entries };
  };
  return convert(document.contents, 0, 0);
}

function refuseDeepJson(text: string): void {
  const scanner = createScanner(text, true);
  let depth = 0;
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const offset = scanner.getTokenOffset();
    if (text[offset] === "]" || text[offset] === "}") depth = Math.max(0, depth - 1);
    if ((text[offset] === "[" || text[offset] === "{") && ++depth > LIMITS.configDepth) throw tooDeep(offset);
  }
}

/** JSON as editors allow it: with comments and trailing commas. */
export function parseJson(text: string): Syntax {
  refuseDeepJson(text);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0) {
    const words = printParseErrorCode(errors[0].error).replace(/\B(?=[A-Z])/g, " ");
    throw new SyntaxFault(errors[0].offset, `not valid JSON: ${words.toLowerCase()}`);
  }
  const convert = ({ type, offset, length, value, children = [] }: Node): Syntax => {
    if (type === "array") return { kind: "list", offset, items: children.map(convert) };
    if (type !== "object") {
      return {
        kind: "scalar",
        offset,
        value,
        spelling: type === "string" ? value : text.slice(offset, offset + length),
      };
    }
    const entries = children.map(({ children: [key, inner] = [] }) => ({
      key: String(key.value),
      offset: key.offset,
      value: convert(inner),
    }));
    return { kind: "group", offset, entries };
  };
  return root ? convert(root) : nothing(0);
}
