import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { RuleMatchCacheConfig, SelectorMatchCacheConfig } from './cache.config.js';
import { MatchAccelerators } from './match-accelerators.js';
import { MatchStats } from './match-stats.js';

/** The L1 caches and L2 tries that speed up the matching of selectors and rules. */
@Module({
  imports: [ConfigModule.forFeature(SelectorMatchCacheConfig, RuleMatchCacheConfig)],
  providers: [MatchStats, MatchAccelerators],
  exports: [MatchStats, MatchAccelerators],
})
export class CacheModule {}
