import type { MatchMode } from '../../core/matching/path-prefix.js';
import { Bool, Choice, ConfigGroup, Int, Section } from '../config/index.js';

class L1Config {
  @Bool({
    doc: 'Remembers which selector or rule each path matched. It is used only where the match depends on nothing but the path.',
  })
  enabled = false;

  @Int({ doc: 'How many entries the cache has room for at first.', noEffect: 'the cache grows as it fills' })
  initialCapacity?: number;

  @Int({ doc: 'How many paths each worker remembers for each plugin.' })
  maximumSize = 10_000;
}

class TrieConfig {
  @Bool({
    doc: 'Indexes `uri` conditions by the fixed start of their path, so a request is compared with few of them. When false, each one is tried in turn.',
  })
  enabled = false;

  @Int({
    doc: 'How many lists of selectors, or of rules, get a trie. The longest lists come first; the rest are scanned.',
  })
  cacheSize = 512;

  @Choice(['antPathMatch', 'pathPattern'], {
    doc: 'Which wildcard patterns are indexed: `antPathMatch` picks those of the operator `match`, and `pathPattern` those of the operator `pathPattern`. Plain paths and `/**` patterns are always indexed.',
  })
  matchMode: MatchMode = 'antPathMatch';
}

export class MatchCacheConfig {
  @Section(L1Config, { doc: 'A cache of match results, which ShenYu calls the L1 cache.' })
  cache = new L1Config();

  @Section(TrieConfig, { doc: 'An index of paths, which ShenYu calls the L2 cache.' })
  trie = new TrieConfig();
}

@ConfigGroup('shenyu.selectorMatchCache', 'Speeds up the matching of selectors. It never changes a result.')
export class SelectorMatchCacheConfig extends MatchCacheConfig {}

@ConfigGroup('shenyu.ruleMatchCache', 'Speeds up the matching of rules. It never changes a result.')
export class RuleMatchCacheConfig extends MatchCacheConfig {}
