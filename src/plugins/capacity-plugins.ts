import type { Plugin } from '../core/plugin/plugin.js';
import { CachePlugin } from './cache/cache.plugin.js';
import { HystrixPlugin } from './hystrix/hystrix.plugin.js';
import { RateLimiterPlugin } from './rate-limiter/rate-limiter.plugin.js';
import { Resilience4jPlugin } from './resilience4j/resilience4j.plugin.js';
import { SentinelPlugin } from './sentinel/sentinel.plugin.js';
import { SpringCloudPlugin } from './spring-cloud/spring-cloud.plugin.js';

export const capacityPlugins = (): Plugin[] => [
  new CachePlugin(),
  new RateLimiterPlugin(),
  new HystrixPlugin(),
  new SentinelPlugin(),
  new SpringCloudPlugin(),
  new Resilience4jPlugin(),
];
