import { type ErrorCode, isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments, type YAMLMap } from 'yaml';
import { ConfigError } from '../config-error.js';

/** A YAML value with its line. Scalars stay as written, and an alias shares its anchor's children. */
export type Tree = { readonly line: number; readonly size: number; readonly depth: number } & (
  | { readonly kind: 'scalar'; readonly text: string; readonly quoted: boolean }
  | { readonly kind: 'list'; readonly items: readonly Tree[] }
  | { readonly kind: 'map'; readonly entries: ReadonlyMap<string, Tree> }
);

export const MAX_DEPTH = 64;
const MAX_SYNTAX_FAULTS = 5;

// The parser's own messages may quote a value, which may be a secret.
const QUOTE_IT = 'quote a value that starts with a special character or holds ": "';
const SYNTAX: Partial<Record<ErrorCode, string>> = {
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

export const isNull = (tree: Tree): boolean =>
  tree.kind === 'scalar' && !tree.quoted && /^(|~|null|Null|NULL)$/.test(tree.text);

class TreeBuilder {
  readonly faults: string[] = [];
  readonly lines = new LineCounter();
  private readonly anchors = new Map<string, Tree>();

  constructor(
    private readonly file: string,
    private readonly maxValues: number,
  ) {}

  lineAt(offset = 0): number {
    return this.lines.linePos(offset).line || 1;
  }

  fault(line: number, message: string): void {
    this.faults.push(`${this.file}:${line}: ${message}`);
  }

  build(node: unknown, line: number, level = 0): Tree {
    if (level > MAX_DEPTH) this.stop(line, `nested more than ${MAX_DEPTH} levels deep`);
    const tree = this.convert(node, line, level + 1);
    if (tree.depth > MAX_DEPTH) this.stop(line, `nested more than ${MAX_DEPTH} levels deep`);
    if (tree.size > this.maxValues) this.stop(line, `more than ${this.maxValues} values, with aliases expanded`);
    const { anchor, tag } = (node ?? {}) as { anchor?: string; tag?: string };
    if (tag !== undefined && !tag.startsWith('tag:yaml.org,2002:')) this.fault(line, `unknown tag; ${QUOTE_IT}`);
    if (anchor) this.anchors.set(anchor, tree);
    return tree;
  }

  private convert(node: unknown, line: number, level: number): Tree {
    if (isMap(node)) return this.map(node, line, level);
    if (isSeq(node)) {
      const items = node.items.map((item) => this.build(item, this.lineOf(item, line), level));
      return { kind: 'list', items, line, ...measure(items) };
    }
    if (isAlias(node)) {
      const target = this.anchors.get(node.source);
      if (target) return { ...target, line };
      this.fault(line, `an alias has no anchor before it; ${QUOTE_IT}`);
    }
    const quoted = isScalar(node) && (node.type !== 'PLAIN' || node.tag === 'tag:yaml.org,2002:str');
    return { kind: 'scalar', text: isScalar(node) ? (node.source ?? '') : '', quoted, line, size: 1, depth: 0 };
  }

  private map(node: YAMLMap, line: number, level: number): Tree {
    const own = new Map<string, Tree>();
    const merged: Tree[] = [];
    for (const pair of node.items) {
      const keyLine = this.lineOf(pair.key, line);
      const key = this.build(pair.key, keyLine, level);
      const value = this.build(pair.value, keyLine, level);
      const earlier = key.kind === 'scalar' ? own.get(key.text) : undefined;
      if (key.kind !== 'scalar') this.fault(keyLine, 'a key must be text');
      else if (key.text === '<<' && !key.quoted) merged.push(value);
      else if (earlier) this.fault(keyLine, `the key ${key.text} is already on line ${earlier.line}`);
      else own.set(key.text, value);
    }
    const measured = measure([...own.values(), ...merged]);
    if (measured.size > this.maxValues) return { kind: 'map', entries: own, line, ...measured };
    for (const source of merged.flatMap((tree) => (tree.kind === 'list' ? tree.items : tree))) {
      if (source.kind !== 'map') this.fault(source.line, '<< takes a map or a list of maps');
      else for (const [name, value] of source.entries) if (!own.has(name)) own.set(name, value);
    }
    return { kind: 'map', entries: own, line, ...measured };
  }

  private lineOf(node: unknown, fallback: number): number {
    const offset = (node as { range?: number[] } | null)?.range?.[0];
    return offset === undefined ? fallback : this.lineAt(offset);
  }

  private stop(line: number, message: string): never {
    throw new ConfigError([`${this.file}:${line}: ${message}`]);
  }
}

function measure(children: readonly Tree[]): { size: number; depth: number } {
  let size = 1;
  let depth = 0;
  for (const child of children) {
    size += child.size;
    depth = Math.max(depth, child.depth);
  }
  return { size, depth: depth + 1 };
}

/** One tree for each `---` document. Throws a `ConfigError`. */
export function parseYaml(file: string, text: string, maxValues: number): Tree[] {
  const builder = new TreeBuilder(file, maxValues);
  // The library's check for repeated keys is quadratic, so the builder makes its own.
  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter: builder.lines };
  const documents = [...parseAllDocuments(text, options)];
  for (const { pos, code } of documents.flatMap(({ errors }) => errors.slice(0, MAX_SYNTAX_FAULTS))) {
    builder.fault(builder.lineAt(pos[0]), `not valid YAML: ${SYNTAX[code] ?? code.toLowerCase().replaceAll('_', ' ')}`);
  }
  const sound = builder.faults.length === 0 ? documents : [];
  const trees = sound.map(({ contents }) => builder.build(contents, builder.lineAt(contents?.range[0])));
  if (builder.faults.length > 0) throw new ConfigError([...new Set(builder.faults)]);
  return trees;
}
