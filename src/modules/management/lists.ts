import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE = 250;

/** `map` that lets the event loop turn: with one worker, this process is also proxying. */
export async function mapInSlices<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) if (results.push(map(item)) % SLICE === 0) await nextTurn();
  return results;
}

export function listsBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const lists = new Map<string, Item[]>();
  for (const item of items) if (!lists.get(keyOf(item))?.push(item)) lists.set(keyOf(item), [item]);
  return lists;
}
