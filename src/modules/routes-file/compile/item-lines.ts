import type { Tree } from '../../../common/text/tree-builder.js';

/** For each list at the top of a routes file, such as `routes`, the line on which each of its items begins. */
export type ItemLines = ReadonlyMap<string, readonly number[]>;

export function itemLinesOfTree(tree: Tree): ItemLines {
  const lines = new Map<string, number[]>();
  for (const [key, value] of tree.kind === 'map' ? tree.entries : []) {
    if (value.kind === 'list')
      lines.set(
        key,
        value.items.map(({ line }) => line),
      );
  }
  return lines;
}

/** For valid JSON, which is read without a tree. It finds the items that are objects, as routes and selectors are. */
export function itemLinesOfJson(text: string): ItemLines {
  const lines = new Map<string, number[]>();
  let [line, depth, lastString] = [1, 0, '""'];
  let items: number[] = [];
  for (const [token] of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[\n[\]{}]/g)) {
    if (token === '\n') line++;
    else if (token === ']' || token === '}') depth--;
    else if (token.startsWith('"')) lastString = token;
    else if (++depth === 2) lines.set(JSON.parse(lastString) as string, (items = []));
    else if (depth === 3) items.push(line);
  }
  return lines;
}
