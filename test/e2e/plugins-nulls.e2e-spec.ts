// What a blank handle and an explicit null mean to each plugin. The right values are from ShenYu 2.7.1's source.
import { until } from '#test/support/net.js';
import { startScene } from '#test/support/plugin-scene.js';
import { compile, selectors } from '#test/support/routes-text.js';
import { addRoute, clearRoutes } from '#test/support/routes.js';
import { JWT_SECRET, rsaKeys, signJwt, signV1 } from '#test/support/signing.js';

const PASSES = '200 A';
const JWT = { config: { secretKey: JWT_SECRET } };
const CRYPTORS = ['cryptorRequest', 'cryptorResponse'];
const { encryptKey } = rsaKeys();

/** A plugin, then the outcome with no handle and with `{}`. ShenYu does the same unless a comment says otherwise. */
const WITHOUT_FIELDS = [
  ['mock', PASSES, '500 500'],
  ['sign', '200 401', '200 401'],
  ['jwt', '200 401', '200 401', JWT],
  ['keyAuth', '200 -122', '200 -122'],
  ['basicAuth', '200 401', '200 401'],
  ['paramMapping', PASSES, PASSES],
  ['contextPath', PASSES, PASSES],
  ['rewrite', PASSES, PASSES],
  ['redirect', PASSES, PASSES],
  ['request', PASSES, PASSES],
  ['generalContext', PASSES, PASSES],
  ['loggingConsole', PASSES, PASSES],
  ['modifyResponse', PASSES, PASSES],
  ['cryptorRequest', PASSES, '200 -114'],
  ['cryptorResponse', PASSES, '200 -116'],
  // ShenYu passes both, which would leave the guard open.
  ['waf', '403 403', '503 503'],
  // With no handle, ShenYu fails each request with a NullPointerException. These take their defaults.
  ['cache', PASSES, PASSES],
  ['hystrix', PASSES, PASSES],
  ['sentinel', PASSES, PASSES],
  ['rateLimiter', PASSES, '500 500'],
];

const NO_FLOW = { flowRuleCount: 0, degradeRuleEnable: 0 };
const NO_TIME = { circuitEnable: 1, timeoutDuration: 0 };
const BUCKET = { algorithmName: 'tokenBucket', replenishRate: 1, burstCapacity: 5 };

/** A plugin, its handle and the outcome. */
const WITH_NULLS = [
  // A null for text is empty text, so it switches a default off.
  ['sentinel', NO_FLOW, '302 /fallback/sentinel'],
  ['sentinel', { ...NO_FLOW, fallbackUri: null }, '429 429'],
  ['redirect', { redirectURI: null }, PASSES],
  ['rewrite', { regex: null, replace: '/b' }, PASSES],
  ['mock', { httpStatusCode: 201, responseContent: null }, '201 '],
  ['keyAuth', { keyName: 'k', key: null }, '200 -122'],
  ['basicAuth', { authorization: null, handleType: null }, '200 401'],
  ['rateLimiter', { ...BUCKET, algorithmName: null }, '500 500'],
  ['cryptorRequest', { way: null }, '200 -114'],
  ['cryptorResponse', { way: 'encrypt', strategyName: 'rsa', fieldNames: 'a', encryptKey: null }, '200 -116'],
  ['cryptorResponse', { way: 'encrypt', strategyName: 'rsa', fieldNames: 'a', encryptKey, mapType: null }, PASSES],
  // A null for a Java primitive keeps the default.
  ['rateLimiter', { ...BUCKET, requestCount: null }, PASSES],
  ['rateLimiter', { ...BUCKET, burstCapacity: null }, '429 429'],
  ['resilience4j', { limitForPeriod: null, limitRefreshPeriod: null, circuitEnable: null }, PASSES],
  ['hystrix', { timeout: null, maxConcurrentRequests: null, executionIsolationStrategy: null }, PASSES],
  ['modifyResponse', { statusCode: null }, PASSES],
  // A null for any other Java object replaces the default.
  ['redirect', { redirectURI: 'http://a.test/', httpStatusCode: null }, '200 http://a.test/'],
  ['mock', { httpStatusCode: null }, '500 500'],
  ['hystrix', { executionIsolationStrategy: 0, hystrixThreadPoolConfig: null }, PASSES],
  // ShenYu passes the first and fails on the second.
  ['waf', { permission: null }, '503 503'],
  ['waf', { permission: 'reject', statusCode: null }, '403 403'],
  // ShenYu throws on each of these, and Yugate reads the field as absent.
  ['rateLimiter', { ...BUCKET, keyResolverName: null }, PASSES],
  ['sentinel', { ...NO_FLOW, flowRuleEnable: null, flowRuleGrade: null, fallbackUri: '' }, '429 429'],
  ['cache', { timeoutSeconds: null }, PASSES],
  ['request', { header: null, parameter: null, cookie: null, preserveHost: null }, PASSES],
  ['loggingConsole', { keyword: 'a', maskStatus: null }, PASSES],
  ['loggingConsole', { keyword: 'a', maskStatus: true, maskType: null }, PASSES],
];

describe('blank handles and nulls', () => {
  let scene, http, use, forwarded;

  beforeAll(async () => {
    scene = await startScene();
    ({ http, use, forwarded } = scene);
  });

  beforeEach(() => scene.reset());

  /** The status, then the `Location`, or the code of the gateway's error, or the body. */
  async function outcome(headers = {}) {
    const { status, headers: sent, text, json } = await scene.sendRaw('/api/x', { headers });
    return `${status} ${sent.location ?? json?.code ?? text}`;
  }

  it.each(WITHOUT_FIELDS.map(([plugin, blank, empty, records = {}]) => [plugin, blank, empty, records]))(
    '%s gives %j with no handle and %j with {}',
    async (plugin, blank, empty, records) => {
      const outcomes = [];
      for (const handle of ['', ' \n', null, 'null', '{}']) {
        await scene.reset();
        await use(plugin, {}, { ...records, rule: { handle } });
        outcomes.push(await outcome());
      }
      expect(outcomes).toStrictEqual([blank, blank, blank, blank, empty]);
    },
  );

  it.each([
    ['', '500 500'],
    [null, '500 500'],
    ['null', PASSES],
    ['{}', PASSES],
  ])('resilience4j with the handle %j gives %j', async (handle, expected) => {
    await use('resilience4j', {}, { rule: { handle } });
    expect(await outcome()).toBe(expected);
  });

  it.each(WITH_NULLS)('%s with %j gives %j', async (plugin, handle, expected) => {
    await use(plugin, handle);
    expect(await outcome()).toBe(expected);
  });

  it.each([
    ['hystrix', { timeout: 0 }, '302 /fallback/hystrix'],
    ['hystrix', { timeout: 0, callBackUri: null }, '504 -104'],
    ['resilience4j', NO_TIME, '302 /fallback/resilience4j'],
    ['resilience4j', { ...NO_TIME, fallbackUri: null }, '504 -104'],
    ['resilience4j', { ...NO_TIME, fallbackUri: '0' }, '504 -104'],
  ])('%s with %j answers a timeout with %j', async (plugin, handle, expected) => {
    scene.respondWith(() => {});
    await use(plugin, handle);
    expect(await outcome()).toBe(expected);
  });

  it.each(['', 'null', '{"loadBalance":null,"retry":null,"retryStrategy":null,"timeout":null,"headerMaxSize":null}'])(
    'divide takes its defaults with the handle %j',
    async (handle) => {
      await clearRoutes(scene).expect(200);
      await addRoute(scene, '/api/**', scene.upstream, {}, { rule: { handle } });
      expect(await outcome()).toBe(PASSES);
    },
  );

  it.each([
    [{ model: null }, '403 403'],
    // ShenYu rejects here too, but `black` is the default of a routes file.
    [{}, PASSES],
  ])('with the config %j, waf gives %j to what no selector matches', async (config, expected) => {
    await use('waf', { permission: 'allow' }, { match: '/other/**', config });
    expect(await outcome()).toBe(expected);
  });

  it('sign and jwt still verify', async () => {
    await scene.keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true }).expect(200);
    await use('sign', { signRequestBody: null });
    await use('jwt', { converter: [null, { jwtVal: 'sub', headerVal: null }], handleType: null }, JWT);
    expect(await outcome({ ...signV1('/api/x'), token: signJwt({ sub: 'a' }) })).toBe(PASSES);
    expect(await outcome(signV1('/api/x'))).toBe('200 401');
  });

  it('rewrite reads a null percentage as 100', async () => {
    await use('rewrite', { regex: '/x', replace: '/y', percentage: null, rewriteMetaData: null });
    expect(await forwarded(http.get('/api/x'))).toHaveProperty('url', '/api/y');
  });

  it('request skips null items, and reads a null value as empty text', async () => {
    await use('request', {
      header: { removeHeaderKeys: [null, 'x-a'], setHeaders: { 'x-b': null }, replaceHeaderKeys: { 'x-c': null } },
      parameter: { removeParameterKeys: [null, 'a'], addParameters: null },
    });
    const { url, headers } = await forwarded(http.get('/api/x?a=1&b=2').set({ 'x-a': '1', 'x-b': '2', 'x-c': '3' }));
    expect([url, headers['x-a'], headers['x-b'], headers['x-c']]).toStrictEqual(['/api/x?b=2', undefined, '', '3']);
  });

  it.each([
    [{}, ['1']],
    [{ requestHeaderUniqueStrategy: null }, ['1', '2']],
  ])('with %j, request leaves %j of a repeated header', async (handle, left) => {
    await use('request', { requestUniqueHeaders: 'x-a', ...handle });
    const { distinct } = await forwarded(scene.sendRaw('/api/x', { headers: { 'x-a': ['1', '2'] } }));
    expect(distinct['x-a']).toStrictEqual(left);
  });

  it('body edits skip null items, and read a null value as empty text', async () => {
    const additions = [null, { path: '$', key: 'c', value: null }];
    await use('paramMapping', { addParameterKeys: additions, removeParameterKeys: [null, '$.a'] });
    await use('modifyResponse', { addBodyKeys: additions, replaceBodyKeys: null, removeBodyKeys: [null, '$.b'] });
    scene.reply('{"a":1,"b":2}');
    const { body } = await forwarded(http.post('/api/x').send({ a: 1, b: 2 }).expect(200, { a: 1, c: '' }));
    expect(String(body)).toBe('{"b":2,"c":""}');
  });

  describe.each(CRYPTORS)('a %s rule with a blank handle', (plugin) => {
    const SKIPPED = 'the handle is blank, so the rule is skipped and its requests pass unchanged';

    it('is a problem in the status and the log until it has a handle', async () => {
      const ids = { selector: { id: plugin }, rule: { id: `blank-${plugin}` } };
      await use(plugin, '', ids);
      expect((await scene.status()).rejected).toMatchObject([{ group: 'RULE', key: ids.rule.id, message: SKIPPED }]);
      await until(() => expect(scene.output()).toMatch(new RegExp(`${ids.rule.id}.*${SKIPPED}`)));
      await use(plugin, { way: 'encrypt', strategyName: 'rsa', fieldNames: 'a', encryptKey }, ids);
      expect((await scene.status()).rejected).toStrictEqual([]);
    });

    it('is a warning in a routes file', () => {
      const { warnings } = compile(selectors(`plugin: ${plugin}, rules: [{ handle: '' }]`));
      expect(warnings).toStrictEqual([`f:2: selectors[0].rules[0]: ${SKIPPED}`]);
    });

    it('is not the same as a selector that runs no rule, which refuses', async () => {
      await use(plugin, '', { selector: { continued: false } });
      expect(await outcome()).toMatch(/^200 -11[46]$/);
    });
  });
});
