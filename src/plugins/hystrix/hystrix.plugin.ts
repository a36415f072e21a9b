import type { SlotLimit } from '../../core/limits/limits.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle, type NameOf } from '../../core/plugin/handle.js';
import type { RuleScope } from '../../core/plugin/plugin.js';
import { RecentCalls } from '../shared/protection/call-windows.js';
import { CircuitBreaker, percentageReached } from '../shared/protection/circuit-breaker.js';
import { compileFallback, fallbackUriOf } from '../shared/protection/fallback.js';
import { ProtectingPlugin } from '../shared/protection/protecting-plugin.js';
import type { Protection } from '../shared/protection/protection.js';
import { HYSTRIX_RULE, type POOL_FIELDS } from './hystrix.fields.js';

const WINDOW_MS = 10_000;
const SEMAPHORE = 1;

type HystrixHandle = Handle<typeof HYSTRIX_RULE>;

/** 0 means the default. */
function amount<Declared extends HandleFields>(
  handle: Handle<Declared>,
  name: NameOf<Declared, { kind: 'number' }>,
): number {
  const value = handle.number(name) ?? 0;
  if (value < 0) throw handle.wrong(name, '0 or more');
  return value || handle.defaultNumber(name);
}

/** There are no threads to isolate, so a pool is its size in slots, and its queue. A queue of -1 is none. */
function poolSlots(pool: Handle<typeof POOL_FIELDS>): SlotLimit {
  return {
    running: Math.max(amount(pool, 'coreSize'), amount(pool, 'maximumSize')),
    waiting: Math.max(0, pool.number('maxQueueSize') || pool.defaultNumber('maxQueueSize')),
  };
}

function identity(handle: HystrixHandle, name: 'commandKey' | 'groupKey', scope: RuleScope): string {
  const given = handle.text(name).trim();
  return given ? `hystrix:${name}:${given}` : `hystrix:rule:${scope.id}`;
}

export class HystrixPlugin extends ProtectingPlugin {
  readonly name = 'hystrix';
  readonly order = 130;
  readonly fields = { config: {}, rule: HYSTRIX_RULE };
  protected readonly counters = { 500: 'shenyu_hystrix_request_circuitbreaker_total' };
  private readonly breakers = new Map<string, { readonly breaker: CircuitBreaker; rules: number }>();

  compileRule(fields: Fields, scope: RuleScope): Protection {
    const handle = new Handle(fields, HYSTRIX_RULE);
    const command = identity(handle, 'commandKey', scope);
    const pooled = handle.number('executionIsolationStrategy') !== SEMAPHORE;
    const timeoutMs = handle.number('timeout');
    if (timeoutMs < 0) throw handle.wrong('timeout', '0 or more');
    return {
      key: pooled ? identity(handle, 'groupKey', scope) : command,
      slots: pooled
        ? poolSlots(handle.object('hystrixThreadPoolConfig'))
        : { running: amount(handle, 'maxConcurrentRequests') },
      timeoutMs,
      fallback: compileFallback(fallbackUriOf(handle, 'callBackUri')),
      overloadIsFailure: true,
      masksErrors: true,
      // Last, since nothing may throw once the breaker counts this rule.
      circuit: {
        breaker: this.breakerOf(command, handle, scope),
        judge: ({ threw }) => (threw ? 'failure' : 'success'),
      },
    };
  }

  /** Rules with the same command and thresholds share a breaker. */
  private breakerOf(command: string, handle: HystrixHandle, scope: RuleScope): CircuitBreaker {
    const minimumCalls = amount(handle, 'requestVolumeThreshold');
    const percentage = amount(handle, 'errorThresholdPercentage');
    const openMs = amount(handle, 'sleepWindowInMilliseconds');
    const key = `${minimumCalls}:${percentage}:${openMs}:${command}`;
    const shared = this.breakers.get(key) ?? {
      rules: 0,
      breaker: new CircuitBreaker({
        window: () => new RecentCalls(WINDOW_MS),
        minimumCalls,
        trips: percentageReached(percentage),
        openMs,
        trialCalls: 1,
      }),
    };
    this.breakers.set(key, shared);
    shared.rules++;
    scope.onRelease(() => --shared.rules === 0 && this.breakers.delete(key));
    return shared.breaker;
  }
}
