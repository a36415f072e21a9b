import { distance } from 'fastest-levenshtein';

const squash = (name: string) => name.toLowerCase().replace(/[-_.]/g, '');

/** The candidate that `name` is fewest edits from, case and separators aside, if within `maxEdits`. */
export function nearest(name: string, candidates: Iterable<string>, maxEdits = Infinity): string | undefined {
  const wanted = squash(name.slice(0, 200));
  let best: string | undefined;
  let bestEdits = maxEdits + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted, squash(candidate));
    if (edits < bestEdits) [best, bestEdits] = [candidate, edits];
  }
  return best;
}
