import { pathText } from '../paths/path-text.js';
import { stripParameters } from '../paths/request-path.js';
import type { PathPrefix } from './path-prefix.js';

interface Node<T> {
  /** The trie that may change this node in place. */
  readonly owner: symbol;
  items: T[];
  /** Set when `items` has just one, which saves a lookup the two cache misses of reading an array. */
  only: T | undefined;
  /** By whole segment. The start of a segment is filed with a leading slash and a NUL. */
  children: Map<string, Node<T>> | undefined;
  /** The lengths of the starts that have been filed here. */
  startLengths: readonly number[];
}

interface Visitor<T> {
  consider(item: T): void;
}

/** No segment holds a slash, so none clashes with this. */
const START = '/\0';
const NO_LENGTHS: readonly number[] = [];

const keysOf = ({ segments, partial }: PathPrefix): readonly string[] =>
  partial === '' ? segments : [...segments, START + partial];

const onlyOf = <T>(items: readonly T[]): T | undefined => (items.length === 1 ? items[0] : undefined);

function show<T>({ only, items }: Node<T>, visitor: Visitor<T>): void {
  if (only !== undefined) visitor.consider(only);
  else for (const item of items) visitor.consider(item);
}

/** Items filed by path prefix. A copy shares its nodes with the original until it changes them. */
export class PathTrie<T> {
  private readonly owner = Symbol();
  private root: Node<T>;

  /** `original` must not be changed afterwards. */
  constructor(original?: PathTrie<T>) {
    this.root = this.own(original?.root);
  }

  add(prefix: PathPrefix, item: T): void {
    const trail = this.trail(keysOf(prefix));
    const node = trail.at(-1)!;
    // Most nodes hold one item, and a first push would make room for 17.
    if (node.items.length === 0) node.items = [item];
    else node.items.push(item);
    node.only = onlyOf(node.items);
    const { length } = prefix.partial;
    const parent = trail.at(-2);
    if (length > 0 && !parent!.startLengths.includes(length)) parent!.startLengths = [...parent!.startLengths, length];
  }

  remove(prefix: PathPrefix, item: T): void {
    const keys = keysOf(prefix);
    const trail = this.trail(keys);
    const node = trail.at(-1)!;
    const index = node.items.indexOf(item);
    if (index >= 0) node.items.splice(index, 1);
    node.only = onlyOf(node.items);
    for (let depth = keys.length; depth > 0; depth--) {
      if (trail[depth]!.items.length > 0 || trail[depth]!.children?.size) return;
      trail[depth - 1]!.children!.delete(keys[depth - 1]!);
    }
  }

  /** Shows `visitor` every item whose prefix `path` has. */
  visit(path: string, visitor: Visitor<T>): void {
    let node: Node<T> | undefined = this.root;
    const text = pathText(path);
    let at = 0;
    while (node) {
      show(node, visitor);
      const children: Node<T>['children'] = node.children;
      if (!children) return;
      let segment = '';
      while (segment === '') {
        if (at >= text.length) return;
        let end = text.indexOf('/', at);
        if (end < 0) end = text.length;
        if (end > at) segment = stripParameters(text.slice(at, end));
        at = end + 1;
      }
      for (const length of node.startLengths) {
        const start = length <= segment.length ? children.get(START + segment.slice(0, length)) : undefined;
        if (start) show(start, visitor);
      }
      node = children.get(segment);
    }
  }

  /** Each prefix that has items, as text. */
  *entries(node = this.root, prefix = ''): Generator<[prefix: string, items: readonly T[]]> {
    if (node.items.length > 0) yield [prefix || '/', node.items];
    for (const [key, child] of node.children ?? []) {
      yield* this.entries(child, `${prefix}/${key.startsWith(START) ? `${key.slice(START.length)}*` : key}`);
    }
  }

  private own(node: Node<T> | undefined): Node<T> {
    if (node?.owner === this.owner) return node;
    return {
      owner: this.owner,
      items: node ? [...node.items] : [],
      only: node?.only,
      children: node?.children && new Map(node.children),
      startLengths: node?.startLengths ?? NO_LENGTHS,
    };
  }

  private trail(keys: readonly string[]): Node<T>[] {
    const trail = [this.root];
    for (const key of keys) {
      const children = (trail.at(-1)!.children ??= new Map<string, Node<T>>());
      trail.push(this.own(children.get(key)));
      children.set(key, trail.at(-1)!);
    }
    return trail;
  }
}
