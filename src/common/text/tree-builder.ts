import { ConfigError } from '../config-error.js';

/** A YAML value with its line. Scalars stay as written, and an alias shares its anchor's children. */
export type Tree = { readonly line: number; readonly size: number; readonly depth: number } & (
  | { readonly kind: 'scalar'; readonly text: string; readonly quoted: boolean }
  | { readonly kind: 'list'; readonly items: readonly Tree[] }
  | { readonly kind: 'map'; readonly entries: ReadonlyMap<string, Tree> }
);

export const MAX_DEPTH = 64;
const MAX_FAULTS = 100;
export const QUOTE_IT = 'quote a value that starts with a special character or holds ": "';

function measure(children: Iterable<Tree>): { size: number; depth: number } {
  let size = 1;
  let depth = 0;
  for (const child of children) {
    size += child.size;
    depth = Math.max(depth, child.depth);
  }
  return { size, depth: depth + 1 };
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}

/** What a parser's nodes mean: anchors, merge keys, repeated keys and the limits. Children are built first. */
export class TreeBuilder {
  private readonly faults = new Set<string>();
  private readonly anchors = new Map<string, Tree>();
  private lineStarts: number[] | undefined;
  private aliasedValues = 0;

  constructor(
    readonly file: string,
    private readonly text: string,
    private readonly maxValues: number,
  ) {}

  lineAt(offset: number): number {
    const lineStarts = (this.lineStarts ??= lineStartsOf(this.text));
    let [low, high] = [1, lineStarts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (lineStarts[middle]! <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  fault(line: number, message: string): void {
    this.faults.add(`${this.file}:${line}: ${message}`);
    if (this.faults.size === MAX_FAULTS) this.stopOnFaults();
  }

  stopOnFaults(): void {
    if (this.faults.size > 0) throw new ConfigError([...this.faults]);
  }

  checkDepth(depth: number, line: number): void {
    if (depth > MAX_DEPTH) this.stop(line, `nested more than ${MAX_DEPTH} levels deep`);
  }

  checkValues(count: number, line: number): void {
    if (count > this.maxValues) this.stop(line, `more than ${this.maxValues} values, with aliases expanded`);
  }

  anchor(name: string, tree: Tree): void {
    this.anchors.set(name, tree);
  }

  scalar(text: string, quoted: boolean, line: number): Tree {
    return { kind: 'scalar', text, quoted, line, size: 1, depth: 0 };
  }

  alias(name: string, line: number): Tree {
    const target = this.anchors.get(name);
    if (target) {
      // A merge key copies what its alias names, long before the list of all those copies is measured.
      this.checkValues((this.aliasedValues += target.size - 1), line);
      return { ...target, line };
    }
    this.fault(line, `an alias has no anchor before it; ${QUOTE_IT}`);
    return this.scalar('', false, line);
  }

  list(items: Tree[], line: number): Tree {
    const { size, depth } = this.measureWithinLimits(items, line);
    return { kind: 'list', items, line, size, depth };
  }

  /** `children` are keys and values in turn. */
  map(children: readonly Tree[], line: number): Tree {
    const entries = new Map<string, Tree>();
    const merged: Tree[] = [];
    for (let index = 0; index < children.length; index += 2) {
      const key = children[index]!;
      const value = children[index + 1]!;
      const earlier = key.kind === 'scalar' ? entries.get(key.text) : undefined;
      if (key.kind !== 'scalar') this.fault(key.line, 'a key must be text');
      else if (key.text === '<<' && !key.quoted) merged.push(value);
      else if (earlier) this.fault(key.line, `the key ${key.text} is already on line ${earlier.line}`);
      else entries.set(key.text, value);
    }
    const { size, depth } = this.measureWithinLimits([...entries.values(), ...merged], line);
    for (const source of merged.flatMap((tree) => (tree.kind === 'list' ? tree.items : tree))) {
      if (source.kind !== 'map') this.fault(source.line, '<< takes a map or a list of maps');
      else for (const [name, value] of source.entries) if (!entries.has(name)) entries.set(name, value);
    }
    return { kind: 'map', entries, line, size, depth };
  }

  private measureWithinLimits(children: readonly Tree[], line: number): { size: number; depth: number } {
    const measured = measure(children);
    this.checkDepth(measured.depth, line);
    this.checkValues(measured.size, line);
    return measured;
  }

  private stop(line: number, message: string): never {
    throw new ConfigError([`${this.file}:${line}: ${message}`]);
  }
}
