import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { RuleMatchCacheConfig, SelectorMatchCacheConfig } from './cache.config.js';
import { MatchAccelerators } from './match-accelerators.js';
import { MatchStats } from './match-stats.js';

@Module({
  providers: [...[SelectorMatchCacheConfig, RuleMatchCacheConfig].map(configProvider), MatchStats, MatchAccelerators],
  exports: [MatchStats, MatchAccelerators],
})
export class CacheModule {}
