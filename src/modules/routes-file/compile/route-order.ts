import type { Condition } from '../format/routes-shape.js';
import { type Outline, outlineOf, OverlapIndex } from './overlap-index.js';
import type { ShortRoute } from './short-route.js';

/** One path of one route, with the conditions and sort that give it its place under the selectors' tie-break. */
export interface Placed {
  readonly route: ShortRoute;
  readonly path: string;
  readonly outline: Outline;
  /** Lower is stronger. */
  readonly rank: number;
  readonly conditions: Condition[];
  readonly sort: number;
  /** The plugins of weaker answering routes that may match the same requests. */
  readonly beneath: ReadonlySet<string>;
}

interface Weaker {
  readonly score: number;
  readonly sort: number;
  readonly plugins: ReadonlySet<string>;
}

const NONE: Weaker = { score: 0, sort: Infinity, plugins: new Set() };

function combine(a: Weaker, b: Weaker): Weaker {
  let { plugins } = a;
  for (const plugin of b.plugins) if (!plugins.has(plugin)) plugins = new Set([...plugins, plugin]);
  return { score: Math.max(a.score, b.score), sort: Math.min(a.sort, b.sort), plugins };
}

/** Sorts as text. Segment by segment: a literal, then a partial wildcard, then a whole one, then `**`. */
function vagueness(pattern: string): string {
  const letterOf = (segment: string) => {
    if (segment === '**') return 'd';
    return /^(\*|\{[^:{}]*\})$/.test(segment) ? 'c' : /[*?{]/.test(segment) ? 'b' : 'a';
  };
  const letters = pattern.split(/\/+/).slice(1).map(letterOf).join('');
  return letters.endsWith('d') ? `${letters}e` : letters;
}

/**
 * Routes rank by `sort`, then the narrower path, then more conditions, then the file's order. Selectors rank by their
 * number of conditions first, so a route repeats its path condition until it has as many as any weaker one that it
 * overlaps. Routes that overlap nothing get the same records whatever else the file holds. The result is in file order.
 */
export function placeRoutes(routes: readonly ShortRoute[]): Placed[] {
  const ranked = routes
    .flatMap((route) => route.paths.map((path) => ({ route, path, vague: vagueness(path) })))
    .map((each, position) => ({ ...each, position }))
    .sort(
      (a, b) =>
        a.route.sort - b.route.sort ||
        Number(a.vague > b.vague) - Number(a.vague < b.vague) ||
        b.route.conditions.length - a.route.conditions.length ||
        Number(a.route.host === undefined) - Number(b.route.host === undefined),
    );

  const index = new OverlapIndex(combine);
  const placed = new Array<Placed>(ranked.length);
  for (const [rank, { route, path, position }] of [...ranked.entries()].reverse()) {
    const outline = outlineOf(route.host, path);
    const weaker = index.overlapping(outline) ?? NONE;
    const uri = { paramType: 'uri', operator: 'match', paramValue: path };
    const conditions = [uri, ...route.conditions];
    while (conditions.length < weaker.score) conditions.push(uri);
    const sort = Math.min(route.sort, weaker.sort - 1);
    const used = route.answers ? route.handles.keys() : [];
    index.add(outline, { score: conditions.length, sort, plugins: new Set(used) });
    placed[position] = { route, path, outline, rank, conditions, sort, beneath: weaker.plugins };
  }
  return placed;
}
