import { Fields } from '../../../core/model/fields.js';
import { HystrixPlugin } from '../../hystrix/hystrix.plugin.js';
import { Resilience4jPlugin } from '../../resilience4j/resilience4j.plugin.js';
import { SentinelPlugin } from '../../sentinel/sentinel.plugin.js';

const compile = (plugin, handle, id = 'r') => plugin.compileRule(new Fields(handle), { id, onRelease() {} });

const CALLS = {
  ok: { upstreamStatus: 200, durationMs: 1 },
  slow: { upstreamStatus: 200, durationMs: 900 },
  404: { upstreamStatus: 404, durationMs: 1 },
  503: { upstreamStatus: 503, durationMs: 1 },
  threw: { threw: true, durationMs: 1 },
};

/** Plays a story: `+N` lets N ms pass, `open` is a call that must be refused, and any other word a call that is admitted. */
function play({ circuit: { breaker, judge } }, story) {
  let now = 0;
  story.split(' ').forEach((word, step) => {
    if (word.startsWith('+')) return void (now += Number(word));
    const pass = breaker.admit(now);
    expect(pass === undefined, `step ${step}: ${word}`).toBe(word === 'open');
    if (pass !== undefined && word !== 'hangs')
      breaker.record(pass, word === 'left' ? 'none' : judge(CALLS[word]), now);
  });
}

const HYSTRIX = { requestVolumeThreshold: 2, sleepWindowInMilliseconds: 100 };
const RESILIENCE4J = {
  circuitEnable: 1,
  slidingWindowSize: 4,
  waitIntervalFunctionInOpenState: 100,
  permittedNumberOfCallsInHalfOpenState: 2,
};
const SENTINEL = { flowRuleEnable: 0, degradeRuleMinRequestAmount: 2, degradeRuleTimeWindow: 1 };

describe('CircuitBreaker', () => {
  describe('as hystrix sets it', () => {
    it.each([
      [{}, 'ok threw open +99 open +1 threw open +100 ok threw ok open'],
      [{}, '503 503 503 503'],
      [{}, 'threw +10000 ok ok threw ok'],
      [{}, 'threw threw +100 left hangs open +5000 ok ok'],
      [{ errorThresholdPercentage: 75 }, 'ok threw threw threw open'],
      [{ requestVolumeThreshold: 0 }, `${'threw '.repeat(20)}open`],
    ])('%j: %s', (handle, story) => {
      play(compile(new HystrixPlugin(), { ...HYSTRIX, ...handle }), story);
    });

    it('a call that began before the circuit opened does not close it', () => {
      const rule = compile(new HystrixPlugin(), HYSTRIX);
      const early = rule.circuit.breaker.admit(0);
      play(rule, 'threw threw +100 hangs');
      rule.circuit.breaker.record(early, 'success', 100);
      play(rule, '+100 open');
    });

    it('hystrix rules share a breaker only by commandKey', () => {
      const plugin = new HystrixPlugin();
      const rule = (id, commandKey) => compile(plugin, { ...HYSTRIX, commandKey }, id);
      play(rule('a', 'pay'), 'threw threw');
      play(rule('b', 'pay'), 'open');
      play(rule('c'), 'threw threw');
      play(rule('d'), 'ok');
    });
  });

  describe('as resilience4j sets it', () => {
    it.each([
      [{}, '404 ok ok ok ok 503 threw open +100 ok 503 open +100 ok ok 503 503 503'],
      [{ minimumNumberOfCalls: 2 }, '503 503 +100 hangs hangs open'],
      [{ failureRateThreshold: 100 }, 'ok 503 503 503 503 open'],
      [{ failureRateThreshold: 101 }, 'ok ok 503 503 open'],
      [{ slidingWindowType: 1, minimumNumberOfCalls: 2 }, '503 +4000 503 503 open'],
    ])('%j: %s', (handle, story) => {
      play(compile(new Resilience4jPlugin(), { ...RESILIENCE4J, ...handle }), story);
    });
  });

  describe('as sentinel sets it', () => {
    it.each([
      [{ degradeRuleCount: 500 }, 'ok slow slow +1000 slow slow open +1000 slow open +1000 503 ok'],
      [{ degradeRuleCount: 500, degradeRuleSlowRatioThreshold: 0.5 }, 'ok slow slow open'],
      [{ degradeRuleGrade: 1, degradeRuleCount: 0.5 }, 'ok 503 404 open +999 open +1 ok ok'],
      [{ degradeRuleGrade: 2, degradeRuleCount: 2 }, '503 503 +1000 503 ok 503 threw open'],
      [{ degradeRuleGrade: 2, degradeRuleCount: 1, degradeRuleStatIntervals: 9 }, '503 +5000 503 open'],
    ])('%j: %s', (handle, story) => {
      play(compile(new SentinelPlugin(), { ...SENTINEL, ...handle }), story);
    });

    it('sentinel reads each control behaviour', () => {
      const read = (flowRuleControlBehavior) => {
        const handle = { flowRuleCount: 9, flowRuleControlBehavior, flowRuleWarmUpPeriodSec: 3 };
        const { algorithm, warmUpMs } = compile(new SentinelPlugin(), handle).budget;
        return `${algorithm} ${warmUpMs}`;
      };
      expect([0, 1, 2, 3].map(read)).toStrictEqual([
        'slidingWindow 0',
        'slidingWindow 3000',
        'evenPace 0',
        'evenPace 3000',
      ]);
    });

    it('sentinel keeps the flow limit of a rule whose breaker is invalid', () => {
      const { budget, circuit } = compile(new SentinelPlugin(), { flowRuleCount: 9, degradeRuleCount: 1 });
      expect([budget.permits, circuit]).toStrictEqual([9, undefined]);
    });
  });

  it.each([
    ['timeout', HystrixPlugin, { timeout: -1 }],
    ['maxConcurrentRequests', HystrixPlugin, { maxConcurrentRequests: 'many' }],
    ['limitForPeriod', Resilience4jPlugin, { limitForPeriod: 0 }],
    ['flowRuleCount', SentinelPlugin, {}],
    ['degradeRuleCount', SentinelPlugin, { ...SENTINEL, degradeRuleGrade: 1, degradeRuleCount: 2 }],
  ])('a bad handle names its field, %s', (field, Plugin, handle) => {
    expect(() => compile(new Plugin(), handle)).toThrow(`${field} must`);
  });
});
