import type { IndexedRoute } from './route-index.js';

export const wordsOf = (search: string): string[] => search.toLowerCase().split(/\s+/).filter(Boolean);

/**
 * A route is found when each word is in its own text or in that of one of its rules. This gives the rules that hold
 * the words which the route itself lacks, or undefined when the route is not found.
 */
export function rulesFound({ text, rules }: IndexedRoute, words: readonly string[]): IndexedRoute['rules'] | undefined {
  const rest = words.filter((word) => !text.includes(word));
  if (rest.length === 0) return rules;
  const found = rules.filter((rule) => rest.every((word) => rule.text.includes(word)));
  return found.length > 0 ? found : undefined;
}
