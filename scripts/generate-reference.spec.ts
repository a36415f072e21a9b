import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { launch, ROOT } from '#test/support/gateway.js';
import { EXAMPLES } from '#test/support/routes-text.js';

const read = (path) => parse(readFileSync(join(ROOT, path), 'utf8'), { merge: true });
const checkerOf = (name) =>
  new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(read(`schemas/${name}.schema.json`));

describe('generate-reference', () => {
  it('the schemas and the reference pages are current', async () => {
    const { exited, output } = launch(process.execPath, [join(ROOT, 'scripts/generate-reference.js'), '--check']);
    expect(await exited, output()).toBe(0);
  });

  it("the configuration's schema takes the shipped file and refuses mistakes", () => {
    const check = checkerOf('application');
    const good = [
      read('config/application.yml'),
      { server: { port: '${PORT:1}' }, shenyu: { cross: null, 'switch-config': {} }, spring: {} },
    ];
    for (const value of good) expect(check(value), JSON.stringify(check.errors)).toBeTruthy();
    for (const shenyu of [
      { cros: {} },
      { cross: { enabled: 'maybe' } },
      { httpclient: { strategy: 'nety' } },
      { file: { maxSize: -1 } },
    ]) {
      expect(check({ shenyu }), JSON.stringify(shenyu)).toBeFalsy();
    }
  });
});

describe("the routes file's schema", () => {
  const check = checkerOf('routes');
  const inRoute = (plugins) => ({ routes: [{ path: '/a', plugins }] });
  const inRule = (plugin, handle) => ({ selectors: [{ plugin, rules: [{ handle }] }] });

  it('takes the shipped files and the examples of the docs', () => {
    const files = ['config/routes.yml', 'examples/plugins/routes.yml', 'test/fixtures/routes-v1.yml'].map(read);
    for (const file of [...files, ...EXAMPLES.map((text) => parse(text))]) {
      expect(check(file), JSON.stringify(check.errors)).toBe(true);
    }
  });

  it.each([
    inRoute({ divide: { timeout: '3', retry: null, loadBalance: '${BALANCER:hash}', retryStrategy: '' } }),
    inRoute({ request: { preserveHost: 'true', header: { setHeaders: { a: 1 } } }, jwt: false, mine: { any: 1 } }),
    inRule('divide', '{"timeout":3}'),
    inRule('rateLimiter', {}),
    { plugins: { jwt: { secretKey: '${KEY}', sort: '5', enabled: 'yes' }, waf: 'external', divide: { config: '{}' } } },
    { plugins: { divide: { enabled: true, config: { multiSelectorHandle: '1' } } } },
    { selectors: [{ plugin: 'divide', matchMode: 'OR', sort: '1', handle: [{ upstreamUrl: 'a:1' }] }] },
  ])('takes %j', (file) => {
    expect(check(file), JSON.stringify(check.errors)).toBe(true);
  });

  it.each([
    { routes: [{}] },
    { routes: [{ path: '/a', upstream: 'x' }] },
    { routes: [{ path: '/a', upstreams: [{ url: 'x', weight: -1 }] }] },
    { routes: [{ path: '/a', conditions: [{ paramType: 'uri', operator: 'like' }] }] },
    inRoute({ divide: { timout: 1 } }),
    inRoute({ divide: { timeout: 'soon' } }),
    inRoute({ request: { setHeaders: {} } }),
    inRoute({ rateLimiter: { replenishRate: 5 } }),
    inRule('divide', { loadBalance: 'round-robin' }),
    { rules: [{ plugin: 'divide', selectorId: '1', handle: { timout: 1 } }] },
    { selectors: [{ plugin: 'springCloud', handle: { servicId: 'a' } }] },
    { plugins: { jwt: { secret: 'a' } } },
    { plugins: { jwt: { config: { secret: 'a' } } } },
  ])('refuses %j', (file) => {
    expect(check(file)).toBe(false);
  });

  it('describes each field and lists its choices, for editors', () => {
    const { description, anyOf } = check.schema.definitions['divide.rule'].properties.loadBalance;
    expect([description, anyOf[0].enum]).toStrictEqual([
      expect.stringMatching(/upstream/),
      expect.arrayContaining(['roundRobin']),
    ]);
  });
});
