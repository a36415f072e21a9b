import { distance } from 'fastest-levenshtein';

const squash = (name: string) => name.toLowerCase().replace(/[-_.]/g, '');
const sortedLetters = (word: string) => [...word].sort().join('');

/** Swapping two letters is one slip of the fingers, though Levenshtein's distance counts it as two edits. */
function slipsBetween(written: string, candidate: string): number {
  const edits = distance(written, candidate);
  return edits === 2 && sortedLetters(written) === sortedLetters(candidate) ? 1 : edits;
}

/** A hint that is far from what was written misleads, so a short name is allowed fewer edits than a long one. */
const editsAllowedIn = ({ length }: string) => (length <= 4 ? 1 : length <= 11 ? 2 : 3);

/** The candidate that `name` is probably a misspelling of, ignoring case and separators. Undefined if none is near. */
export function nearest(name: string, candidates: Iterable<string>, maxEdits?: number): string | undefined {
  const wanted = squash(name.slice(0, 200));
  let best: string | undefined;
  let bestEdits = (maxEdits ?? editsAllowedIn(wanted)) + 1;
  for (const candidate of candidates) {
    const edits = slipsBetween(wanted, squash(candidate));
    if (edits < bestEdits) [best, bestEdits] = [candidate, edits];
  }
  return best;
}
