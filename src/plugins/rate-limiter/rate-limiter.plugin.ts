import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { Decision } from '../../core/limits/limits.js';
import type { Fields } from '../../core/model/fields.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import type { CompileScope, Match, Plugin } from '../../core/plugin/plugin.js';
import { RedisLink } from '../shared/redis/redis-link.js';
import { parseRedisSettings, REDIS_FIELDS } from '../shared/redis/redis-settings.js';
import { tooManyRequests } from '../shared/too-many-requests.js';
import { whenReady } from '../shared/when-ready.js';
import { GatewayCounter } from './gateway-counter.js';
import { compileRateRule, RATE_RULE, type RateCounter, type RateRule } from './rate-rule.js';
import { RedisCounter } from './redis-counter.js';

export class RateLimiterPlugin implements Plugin<RateCounter, RateRule> {
  readonly name = 'rateLimiter';
  readonly order = 60;
  readonly role = 'limiter';
  readonly fields = { config: REDIS_FIELDS, rule: RATE_RULE };
  readonly compileRule = compileRateRule;
  private context!: PluginContext;

  setup(context: PluginContext): void {
    this.context = context;
  }

  compileConfig(config: Fields, scope: CompileScope): RateCounter {
    const redis = parseRedisSettings(config);
    if (!redis) return new GatewayCounter(() => this.context.limits);
    const link = new RedisLink(redis, () => this.context.log, 'rateLimiter allows every request');
    scope.onRelease(() => link.close());
    return new RedisCounter(link);
  }

  onRequest(exchange: Exchange, { config, rule }: Match<RateCounter, RateRule>): Outcome | Promise<Outcome> {
    return whenReady(config.admit(rule, exchange), this.answer);
  }

  private readonly answer = ({ allowed, waitMs }: Decision): Outcome => {
    if (allowed) return undefined;
    this.context.count('shenyu_ratelimiter_request_restrict_total');
    return tooManyRequests(waitMs);
  };
}
