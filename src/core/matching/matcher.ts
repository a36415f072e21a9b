import type { Exchange } from '../exchange/exchange.js';
import type { Work } from '../work.js';
import { BEYOND_PATH, type ConditionSet, MATCHED } from './condition-set.js';
import type { MatchCache } from './match-cache.js';
import { prefixesOf } from './path-prefix.js';
import { PathTrie } from './path-trie.js';
import type { TrieBudget, TrieHolder } from './trie-budget.js';

export interface Candidate {
  readonly id: string;
  readonly conditions: ConditionSet;
  /** Of those that match, the highest `score` wins, then the lowest `sort`, then the lowest `place`. */
  readonly score: number;
  readonly sort: number;
  readonly place: number;
  readonly cacheable: boolean;
}

/** Negative when `a` wins over `b`. */
export const byRank = (a: Candidate, b: Candidate): number => b.score - a.score || a.sort - b.sort || a.place - b.place;

/** The result does not depend on the order in which candidates are shown, nor on leaving out those that cannot match. */
class Search<C extends Candidate> {
  best: C | undefined = undefined;
  /** What the test of `best` threw. */
  failure: { error: unknown } | undefined = undefined;
  beyondPath = 0;

  constructor(
    private readonly exchange: Exchange,
    private readonly path: string,
  ) {}

  consider(candidate: C): void {
    if (this.best !== undefined && byRank(candidate, this.best) >= 0) return;
    try {
      const result = candidate.conditions.evaluate(this.exchange, this.path);
      this.beyondPath |= result & BEYOND_PATH;
      if ((result & MATCHED) === 0) return;
      this.failure = undefined;
    } catch (error) {
      this.beyondPath = BEYOND_PATH;
      this.failure = { error };
    }
    this.best = candidate;
  }
}

let lastVersion = 0;

/** A list of selectors or rules that never changes. `edited` gives the next one. */
export class Matcher<C extends Candidate> implements TrieHolder {
  readonly version = ++lastVersion;
  trie: PathTrie<C> | undefined = undefined;
  private list: readonly C[] | undefined = undefined;
  /** Most selectors have one rule. It is held by itself, which saves the memory of a map and the time to walk a list. */
  private readonly only: C | undefined;
  private readonly several: ReadonlyMap<string, C> | undefined;

  constructor(
    private readonly budget: TrieBudget | undefined,
    byId?: ReadonlyMap<string, C>,
  ) {
    this.only = byId?.size === 1 ? byId.values().next().value : undefined;
    this.several = this.only ? undefined : byId;
  }

  get size(): number {
    return this.only ? 1 : (this.several?.size ?? 0);
  }

  get(id: string): C | undefined {
    return this.only?.id === id ? this.only : this.several?.get(id);
  }

  /** Best rank first. */
  all(): readonly C[] {
    return this.only ? [this.only] : (this.list ??= [...(this.several?.values() ?? [])].sort(byRank));
  }

  /** `changes` has undefined for a candidate that goes. */
  *edited(changes: ReadonlyMap<string, C | undefined>): Work<Matcher<C>> {
    if (changes.size === 0) return this;
    const byId = new Map<string, C>(this.only ? [[this.only.id, this.only]] : this.several);
    for (const [id, candidate] of changes) {
      if (candidate) byId.set(id, candidate);
      else byId.delete(id);
    }
    const { budget, trie } = this;
    const next = new Matcher(budget, byId);
    this.retire();
    if (!budget?.grant(next)) return next;
    const index = (next.trie = new PathTrie(trie));
    const prefixes = (candidate: C | undefined) => (candidate ? prefixesOf(candidate.conditions, budget.mode) : []);
    for (const [id, candidate] of trie ? changes : byId) {
      const old = trie && this.get(id);
      for (const prefix of prefixes(old)) index.remove(prefix, old!);
      for (const prefix of prefixes(candidate)) index.add(prefix, candidate!);
      yield;
    }
    return next;
  }

  /** Gives its share of the budget back. It still serves the requests that hold it. */
  retire(): void {
    this.budget?.release(this);
  }

  dropTrie(): void {
    this.trie = undefined;
  }

  find(exchange: Exchange, path: string, cache?: MatchCache): C | undefined {
    const cached = cache?.get(path, this.version);
    if (cached) return cached.id === undefined ? undefined : this.get(cached.id);
    const search = new Search<C>(exchange, path);
    if (this.only) search.consider(this.only);
    else if (this.trie) this.trie.visit(path, search);
    else for (const candidate of this.all()) search.consider(candidate);
    const { best, failure, beyondPath } = search;
    if (failure) throw failure.error;
    if (cache && !beyondPath && best?.cacheable !== false) cache.set(path, { version: this.version, id: best?.id });
    return best;
  }
}
