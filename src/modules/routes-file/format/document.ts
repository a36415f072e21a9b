import { ConfigError } from '../../../common/config-error.js';
import { isJson } from '../../../common/text/json-fault.js';
import { NOT_UTF8, UNDECODED } from '../../../common/text/read-text.js';
import { MAX_DEPTH, type Tree, TreeBuilder } from '../../../common/text/tree-builder.js';
import { checkLimitsOnTokens, mayHoldMoreThan } from '../../../common/text/yaml-limits.js';
import { isNull, parseYaml } from '../../../common/text/yaml-tree.js';
import type { Path } from './findings.js';

const MAX_VALUES = 2_000_000;
/** An alias or a variable is one value however long its text is, so the text that they repeat has a limit too. */
export const MAX_CHARACTERS = 64_000_000;

/** A number that would not be written back the same, such as `007` or a 19-digit id, stays text. */
const isExactNumber = (text: string) => /^-?\d/.test(text) && String(Number(text)) === text;

function valueOf(tree: Tree): unknown {
  if (tree.kind === 'list') return tree.items.map(valueOf);
  if (tree.kind === 'map') return Object.fromEntries([...tree.entries].map(([key, value]) => [key, valueOf(value)]));
  if (tree.quoted) return tree.text;
  if (isNull(tree)) return null;
  if (tree.text === 'true' || tree.text === 'false') return tree.text === 'true';
  return isExactNumber(tree.text) ? Number(tree.text) : tree.text;
}

function lineIn(root: Tree, path: Path): number {
  let tree = root;
  for (const step of path) {
    const child =
      tree.kind === 'map' ? tree.entries.get(String(step)) : tree.kind === 'list' && tree.items[Number(step)];
    if (!child) break;
    tree = child;
  }
  return tree.line;
}

function countKeys(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth >= MAX_DEPTH) return NaN;
  const children = Object.values(value) as unknown[];
  return children.reduce<number>(
    (sum, child) => sum + countKeys(child, depth + 1),
    Array.isArray(value) ? 0 : children.length,
  );
}

/** `JSON.parse` is far quicker, but drops a repeated key and rounds long numbers. Such a text is read as YAML. */
export function parseExactJson(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    let keys = 0;
    for (const [, colon, number] of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|(-?\d[\d.eE+-]*)/g)) {
      if (colon) keys++;
      if (number && !isExactNumber(number)) return undefined;
    }
    return keys === countKeys(value, 0) ? value : undefined;
  } catch {
    return undefined;
  }
}

function countCharacters(tree: Tree): number {
  if (tree.kind === 'scalar') return tree.text.length;
  let count = 0;
  if (tree.kind === 'list') for (const item of tree.items) count += countCharacters(item);
  else for (const [key, value] of tree.entries) count += key.length + countCharacters(value);
  return count;
}

function parseTree(file: string, text: string): Tree {
  const [format, noRoutes, onComments] = isJson(file)
    ? ['JSON', '{ "routes": [] }', 'not valid JSON: JSON has no comments']
    : ['YAML', '"routes: []"', 'a comment starts with #, not //'];
  // YAML would take such a line for the start of a key, and blame something else.
  if (text.startsWith('//')) throw new ConfigError([`${file}:1: ${onComments}`]);
  const [tree, second] = parseYaml(file, text, MAX_VALUES).filter((document) => !isNull(document));
  // An editor or a copy empties the file before it writes it.
  if (!tree) throw new ConfigError([`${file}:1: the file is empty; for no routes, write ${noRoutes}`]);
  if (second) throw new ConfigError([`${file}:${second.line}: a routes file holds one ${format} document`]);
  if (countCharacters(tree) > MAX_CHARACTERS) {
    throw new ConfigError([`${file}:1: more than ${MAX_CHARACTERS} characters, with aliases expanded`]);
  }
  return tree;
}

function* undecodedLines(tree: Tree): Generator<number> {
  if (tree.kind === 'list') for (const item of tree.items) yield* undecodedLines(item);
  else if (tree.kind === 'map') {
    for (const [key, value] of tree.entries) yield* key.includes(UNDECODED) ? [value.line] : undecodedLines(value);
  } else if (tree.text.includes(UNDECODED)) yield tree.line;
}

/** Throws a `ConfigError`. `onTree` sees the text's tree, unless the text was plain JSON and needed none. */
export function parseDocument(file: string, text: string, onTree?: (tree: Tree) => void): unknown {
  if (mayHoldMoreThan(text, MAX_VALUES)) checkLimitsOnTokens(text, new TreeBuilder(file, text, MAX_VALUES));
  const [undecoded] = text.includes(UNDECODED) ? undecodedLines(parseTree(file, text)) : [];
  if (undecoded) throw new ConfigError([`${file}:${undecoded}: ${NOT_UTF8}`]);
  const json = parseExactJson(text);
  if (json !== undefined && json !== null) return json;
  const tree = parseTree(file, text);
  onTree?.(tree);
  return valueOf(tree);
}

/**
 * Gives the line of the value at a path, or of the nearest one above it. The text is parsed again for the first line
 * that is asked for, because its tree is large and most files need none.
 */
export function lineFinder(file: string, text: string): (path: Path) => number {
  let tree: Tree | undefined;
  return (path) => lineIn((tree ??= parseTree(file, text)), path);
}
