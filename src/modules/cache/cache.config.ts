import type { MatchMode } from '../../core/matching/path-prefix.js';
import { Bool, Choice, ConfigGroup, Int, Section } from '../config/index.js';

class L1Config {
  @Bool({ doc: 'Remembers the result for each path, where nothing but the path decides it.' })
  enabled = false;

  @Int({ doc: 'Entries to make room for at the start.', noEffect: 'the cache grows as it fills' })
  initialCapacity?: number;

  @Int({ doc: 'Paths remembered for each plugin, in each worker.' })
  maximumSize = 10_000;
}

class TrieConfig {
  @Bool({ doc: 'Indexes `uri` conditions by their literal prefix. Off, every entry is scanned.' })
  enabled = false;

  @Int({
    doc: 'How many lists of selectors, or of rules, get a trie. The longest lists come first; the rest are scanned.',
  })
  cacheSize = 512;

  @Choice(['antPathMatch', 'pathPattern'], {
    doc: 'Whose wildcard patterns are indexed: those of `match` or of `pathPattern`. Literal ones and `/**` always are.',
  })
  matchMode: MatchMode = 'antPathMatch';
}

export class MatchCacheConfig {
  @Section(L1Config, { doc: 'The L1 cache.' })
  cache = new L1Config();

  @Section(TrieConfig, { doc: 'The L2 trie.' })
  trie = new TrieConfig();
}

@ConfigGroup('shenyu.selectorMatchCache', 'Speeds up the matching of selectors. It never changes a result.')
export class SelectorMatchCacheConfig extends MatchCacheConfig {}

@ConfigGroup('shenyu.ruleMatchCache', 'Speeds up the matching of rules. It never changes a result.')
export class RuleMatchCacheConfig extends MatchCacheConfig {}
