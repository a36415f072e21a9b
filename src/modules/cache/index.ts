export { CacheModule } from './cache.module.js';
export { MatchAccelerators } from './match-accelerators.js';
export { MatchStats } from './match-stats.js';
