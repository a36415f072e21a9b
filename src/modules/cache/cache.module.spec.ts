import { bootModule } from '#test/support/nest.js';
import { MatchCache } from '../../core/matching/match-cache.js';
import { TrieBudget } from '../../core/matching/trie-budget.js';
import { CacheModule } from './cache.module.js';
import { MatchAccelerators } from './match-accelerators.js';

describe('CacheModule', () => {
  it('gives selectors and rules each the cache and the trie that their own group turns on', async () => {
    const { app } = await bootModule(CacheModule, {
      'shenyu.selectorMatchCache.cache.enabled': true,
      'shenyu.ruleMatchCache.trie.enabled': true,
    });
    const { selector, rule } = app.get(MatchAccelerators);

    expect(selector.newCache()).toBeInstanceOf(MatchCache);
    expect(selector.tries).toBeUndefined();
    expect(rule.newCache).toBeUndefined();
    expect(rule.tries).toBeInstanceOf(TrieBudget);
  });

  it('does not boot with a value that its group refuses', async () => {
    const booting = bootModule(CacheModule, { 'shenyu.ruleMatchCache.cache.maximumSize': 'many' });
    await expect(booting).rejects.toThrow(/shenyu.ruleMatchCache.cache.maximumSize must be a whole number/);
  });
});
