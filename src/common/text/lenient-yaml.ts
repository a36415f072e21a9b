import type * as Library from 'yaml';
import { findJsonFault, isJson } from './json-fault.js';
import { QUOTE_IT, type Tree, type TreeBuilder } from './tree-builder.js';
import { checkLimitsOnTokens, loadYaml } from './yaml-limits.js';

const MAX_SYNTAX_FAULTS = 5;
const CORE_TAG = 'tag:yaml.org,2002:';

// The parser's own messages may quote a value, which may be a secret.
const SYNTAX: Partial<Record<Library.ErrorCode, string>> = {
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  BAD_DQ_ESCAPE: 'unknown escape in double quotes; single quotes keep a backslash as it is',
  MISSING_CHAR: 'a closing quote, a colon, a comma or a dash is missing',
  BLOCK_AS_IMPLICIT_KEY: `check the indentation, and ${QUOTE_IT}`,
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon, or the indentation is wrong',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  TAG_RESOLVE_FAILED: QUOTE_IT,
  UNEXPECTED_TOKEN: 'unexpected text; inside { } or [ ], quote a value that holds a bracket, as "${NAME}" does',
  RESOURCE_EXHAUSTION: 'it is nested too deeply',
};

/** What pasted text brings along. The parser blames something else, and perhaps another line. */
const WIDE: [RegExp, string] = [
  /^ *[\xa0\u3000]|^[ -]*[\w.-]+ ?(:[\xa0\u3000]|\uff1a)/m,
  'a no-break or full-width character stands for a space or colon',
];
const TAB: [RegExp, string] = [/^ *\t[ \t]*[^\s#]/m, 'indent with spaces, not tabs'];

/** For a text that is known to be wrong: adds the likely causes as faults. */
function blamePasting(text: string, builder: TreeBuilder): void {
  // Tabs may indent JSON.
  for (const [pattern, advice] of /^\s*\{/.test(text) ? [WIDE] : [WIDE, TAB]) {
    const offset = text.search(pattern);
    if (offset >= 0) builder.fault(builder.lineAt(offset), `not valid YAML: ${advice}`);
  }
}

/** JSON is read as the YAML that it is, but its author needs to hear of JSON's rules. */
function reportSyntax(errors: readonly Library.YAMLError[], text: string, builder: TreeBuilder): void {
  const json = isJson(builder.file, text) ? findJsonFault(text) : undefined;
  if (json) return builder.fault(builder.lineAt(json.offset), `not valid JSON: ${json.advice}`);
  // A fence upsets the parser on many lines that have nothing wrong with them.
  const fence = text.search(/^```/m);
  if (fence >= 0) return builder.fault(builder.lineAt(fence), 'not valid YAML: remove the Markdown fence');
  blamePasting(text, builder);
  for (const { pos, code } of errors) {
    builder.fault(builder.lineAt(pos[0]), `not valid YAML: ${SYNTAX[code] ?? code.toLowerCase().replaceAll('_', ' ')}`);
  }
}

/** Also takes tags, and a closing bracket that is not indented. Throws a `ConfigError` for faults of syntax. */
export function parseLenientYaml(text: string, builder: TreeBuilder): Tree[] {
  const { isAlias, isMap, isScalar, isSeq, parseAllDocuments } = loadYaml();

  function lineOf(node: unknown, fallback: number): number {
    const offset = (node as Library.Node | null)?.range?.[0];
    return offset === undefined ? fallback : builder.lineAt(offset);
  }

  function convert(node: unknown, line: number, depth: number): Tree {
    if (isAlias(node)) return builder.alias(node.source, line);
    if (isScalar(node))
      return builder.scalar(node.source ?? '', node.type !== 'PLAIN' || node.tag === `${CORE_TAG}str`, line);
    if (isSeq(node))
      return builder.list(
        node.items.map((item) => read(item, lineOf(item, line), depth)),
        line,
      );
    if (!isMap(node)) return builder.scalar('', false, line);
    const children = node.items.flatMap(({ key, value }) =>
      [key, value].map((side) => read(side, lineOf(key, line), depth)),
    );
    return builder.map(children, line);
  }

  function read(node: unknown, line: number, depth: number): Tree {
    builder.checkDepth(depth, line);
    const tree = convert(node, line, depth + 1);
    const { anchor, tag } = (node ?? {}) as { anchor?: string; tag?: string };
    if (tag !== undefined && !tag.startsWith(CORE_TAG)) builder.fault(line, `unknown tag; ${QUOTE_IT}`);
    if (anchor) builder.anchor(anchor, tree);
    return tree;
  }

  checkLimitsOnTokens(text, builder);
  // The library's check for repeated keys is quadratic, so the builder makes its own.
  const documents = [...parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false })];
  const errors = documents.flatMap((document) => document.errors).slice(0, MAX_SYNTAX_FAULTS);
  if (errors.length > 0) reportSyntax(errors, text, builder);
  builder.stopOnFaults();
  return documents.map(({ contents }) => read(contents, lineOf(contents, 1), 0));
}
