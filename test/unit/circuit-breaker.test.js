import { Fields } from '#src/core/model/fields.js';
import { HystrixPlugin } from '#src/plugins/hystrix/hystrix.plugin.js';
import { Resilience4jPlugin } from '#src/plugins/resilience4j/resilience4j.plugin.js';
import { SentinelPlugin } from '#src/plugins/sentinel/sentinel.plugin.js';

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

const hystrix = [HystrixPlugin, { requestVolumeThreshold: 2, sleepWindowInMilliseconds: 100 }];
const resilience4j = [
  Resilience4jPlugin,
  {
    circuitEnable: 1,
    slidingWindowSize: 4,
    waitIntervalFunctionInOpenState: 100,
    permittedNumberOfCallsInHalfOpenState: 2,
  },
];
const sentinel = [SentinelPlugin, { flowRuleEnable: 0, degradeRuleMinRequestAmount: 2, degradeRuleTimeWindow: 1 }];

for (const [[Plugin, base], handle, story] of [
  [hystrix, {}, 'ok threw open +99 open +1 threw open +100 ok threw ok open'],
  [hystrix, {}, '503 503 503 503'],
  [hystrix, {}, 'threw +10000 ok ok threw ok'],
  [hystrix, {}, 'threw threw +100 left hangs open +5000 ok ok'],
  [hystrix, { errorThresholdPercentage: 75 }, 'ok threw threw threw open'],
  [hystrix, { requestVolumeThreshold: 0 }, `${'threw '.repeat(20)}open`],
  [resilience4j, {}, '404 ok ok ok ok 503 threw open +100 ok 503 open +100 ok ok 503 503 503'],
  [resilience4j, { minimumNumberOfCalls: 2 }, '503 503 +100 hangs hangs open'],
  [resilience4j, { failureRateThreshold: 100 }, 'ok 503 503 503 503 open'],
  [resilience4j, { failureRateThreshold: 101 }, 'ok ok 503 503 open'],
  [resilience4j, { slidingWindowType: 1, minimumNumberOfCalls: 2 }, '503 +4000 503 503 open'],
  [sentinel, { degradeRuleCount: 500 }, 'ok slow slow +1000 slow slow open +1000 slow open +1000 503 ok'],
  [sentinel, { degradeRuleCount: 500, degradeRuleSlowRatioThreshold: 0.5 }, 'ok slow slow open'],
  [sentinel, { degradeRuleGrade: 1, degradeRuleCount: 0.5 }, 'ok 503 404 open +999 open +1 ok ok'],
  [sentinel, { degradeRuleGrade: 2, degradeRuleCount: 2 }, '503 503 +1000 503 ok 503 threw open'],
  [sentinel, { degradeRuleGrade: 2, degradeRuleCount: 1, degradeRuleStatIntervals: 9 }, '503 +5000 503 open'],
]) {
  test(`${new Plugin().name} ${JSON.stringify(handle)}: ${story}`, () => {
    play(compile(new Plugin(), { ...base, ...handle }), story);
  });
}

test('a call that began before the circuit opened does not close it', () => {
  const rule = compile(new HystrixPlugin(), hystrix[1]);
  const early = rule.circuit.breaker.admit(0);
  play(rule, 'threw threw +100 hangs');
  rule.circuit.breaker.record(early, 'success', 100);
  play(rule, '+100 open');
});

test('hystrix rules share a breaker only by commandKey', () => {
  const plugin = new HystrixPlugin();
  const rule = (id, commandKey) => compile(plugin, { ...hystrix[1], commandKey }, id);
  play(rule('a', 'pay'), 'threw threw');
  play(rule('b', 'pay'), 'open');
  play(rule('c'), 'threw threw');
  play(rule('d'), 'ok');
});

test('sentinel reads each control behaviour', () => {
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

test('sentinel keeps the flow limit of a rule whose breaker is invalid', () => {
  const { budget, circuit } = compile(new SentinelPlugin(), { flowRuleCount: 9, degradeRuleCount: 1 });
  expect([budget.permits, circuit]).toStrictEqual([9, undefined]);
});

test('a bad handle names its field', () => {
  for (const [Plugin, handle, field] of [
    [HystrixPlugin, { timeout: -1 }, /timeout must/],
    [HystrixPlugin, { maxConcurrentRequests: 'many' }, /maxConcurrentRequests must/],
    [Resilience4jPlugin, { limitForPeriod: 0 }, /limitForPeriod must/],
    [SentinelPlugin, {}, /flowRuleCount must/],
    [SentinelPlugin, { ...sentinel[1], degradeRuleGrade: 1, degradeRuleCount: 2 }, /degradeRuleCount must/],
  ]) {
    expect(() => compile(new Plugin(), handle)).toThrow(field);
  }
});
