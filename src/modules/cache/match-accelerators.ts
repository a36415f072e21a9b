import { Injectable } from '@nestjs/common';
import { type LookupCounts, MatchCache } from '../../core/matching/match-cache.js';
import { TrieBudget } from '../../core/matching/trie-budget.js';
import type { Accelerators } from '../../core/routing/step-builder.js';
import { type MatchCacheConfig, RuleMatchCacheConfig, SelectorMatchCacheConfig } from './cache.config.js';
import { MatchStats } from './match-stats.js';

const acceleratorsOf = ({ cache, trie }: MatchCacheConfig, counts: LookupCounts): Accelerators => ({
  newCache: cache.enabled && cache.maximumSize > 0 ? () => new MatchCache(cache.maximumSize, counts) : undefined,
  tries: trie.enabled ? new TrieBudget(trie.cacheSize, trie.matchMode) : undefined,
});

@Injectable()
export class MatchAccelerators {
  readonly selector: Accelerators;
  readonly rule: Accelerators;

  constructor(selector: SelectorMatchCacheConfig, rule: RuleMatchCacheConfig, stats: MatchStats) {
    this.selector = acceleratorsOf(selector, stats.selector);
    this.rule = acceleratorsOf(rule, stats.rule);
  }
}
