import { routes, selectors, UP } from '#test/support/routes-text.js';
import { compileOperator, OPERATORS } from '../../../core/matching/operators.js';
import { PARAM_TYPES, valueReader } from '../../../core/matching/request-values.js';
import { compileRoutes } from '../compile-routes.js';

/** Declares a field of each kind, and has no compile hook that would refuse one. */
const shop = {
  name: 'shop',
  order: 1,
  onRequest() {},
  fields: {
    config: { token: { kind: 'text', required: true } },
    selector: { zone: { kind: 'text' } },
    rule: {
      size: { kind: 'number', required: true },
      grade: { kind: 'number', choices: [0, 1] },
      mode: { kind: 'choice', choices: ['fast', 'safe'] },
      open: { kind: 'flag' },
      legacy: { kind: 'number', noEffect: true },
      header: { kind: 'object', fields: { setHeaders: { kind: 'pairs' } } },
      items: { kind: 'list', item: { kind: 'object', fields: { sku: { kind: 'text', required: true } } } },
    },
  },
};

/** Every warning, and every fault after `error: `. */
function findingsOf(text, file = 'f') {
  try {
    return compileRoutes(file, text, { SECRET: 'hunter2' }, [shop]).warnings;
  } catch (error) {
    return [...error.warnings, ...error.faults.map((fault) => `error: ${fault}`)];
  }
}

const CONFIG = 'plugins: { shop: { token: t } }\n';
const withHandle = (handle) => CONFIG + routes(`path: /a, plugins: { shop: { ${handle} } }`);
const withPlugins = (plugins) => routes(`path: /a, ${UP}, plugins: { ${plugins} }`);

describe('the fields of a handle', () => {
  // prettier-ignore
  it.each([
    ['size: 1, mdoe: fast', '.mdoe is not a field of shop; did you mean mode?'],
    ['size: 1, colour: red', '.colour is not a field of shop; the known ones are size, grade, mode, open, header, items'],
    ['size: 1, constructor: 1', '.constructor is not a field of shop; the known ones are size, grade, mode, open, header, items'],
    ['size: 1, setHeaders: {}', '.setHeaders is not a field of shop; it belongs at another level, as { header: { setHeaders: ... } }'],
    ['size: 1, header: { mode: fast }', '.header.mode is not a field of shop; it belongs at another level, as { mode: ... }'],
    ['size: 1, sku: a', '.sku is not a field of shop; it belongs at another level, as { items: [{ sku: ... }] }'],
    ['size: 1, token: a', ".token is not a field of shop; token belongs in the plugin's config, under the top-level key plugins"],
    ['', ' needs size'],
    ['size: null', ' needs size'],
    ['size: 1, items: [{ sku: a }, {}]', '.items[1] needs sku'],
    ['size: 1, mode: Fast', '.mode must be one of fast, safe; did you mean fast?'],
    ['size: 1, grade: 2', '.grade must be one of 0, 1'],
    ['size: big', '.size must be a number'],
    ['size: 1, open: maybe', '.open must be true or false'],
    ['size: 1, items: a', '.items must be a list'],
    ['size: 1, legacy: 1', '.legacy has no effect in Yugate'],
  ])('{ %s }', (handle, message) => {
    expect(findingsOf(withHandle(handle))).toStrictEqual([`f:3: routes[0].plugins.shop${message}`]);
  });

  it("takes ShenYu's lenient spellings", () => {
    const handle = 'size: "3", grade: "1", open: "TRUE", mode: "", header: null, items: [null]';
    expect(findingsOf(withHandle(handle))).toStrictEqual([]);
  });

  it.each([
    'size: 1, mode: "${SECRET}"',
    'size: "${SECRET}"',
    'size: 1, token:hunter2',
    'size: 1, token=hunter2',
    'size: 1, mode: safe,hunter2',
    'size: 1, "user:hunter2": a',
  ])('shows no value of { %s }', (handle) => {
    expect(findingsOf(withHandle(handle))).toStrictEqual([expect.not.stringContaining('hunter2')]);
  });

  it("shows no value that has run into a key of the file's own", () => {
    expect(findingsOf('auth:\n- { appKey: a,\n    appSecret:hunter2 }')).toStrictEqual([
      'error: f:2: auth[0] needs appSecret',
      'error: f:3: auth[0] has a key that runs into its value; write a colon and a space after appSecret',
    ]);
  });
});

describe('each slip has its own line', () => {
  it('in configs, selectors and rules, also where they are JSON inside a string', () => {
    const text = `plugins:
  shop:
    sort: 3
    config: '{"token":"t","tokn":"t","multiRuleHandle":"1"}'
selectors:
  - plugin: shop
    type: full
    handle:
      zone: a
      zome: b
    rules:
      - handle: '{"size":1,"mode":"slow","legacy":1}'
rules:
  - plugin: shop
    selectorId: other
    handle: { open: true }
metadata:
  - path: /users/:id`;
    expect(findingsOf(text).map((line) => line.split(';')[0])).toStrictEqual([
      'f:4: plugins.shop.config.tokn is not a field of shop',
      'f:10: selectors[0].handle.zome is not a field of shop',
      'f:12: selectors[0].rules[0].handle.mode must be one of fast, safe',
      'f:16: rules[0].handle needs size',
      'f:18: metadata[0].path has :id, which is matched as it is written',
    ]);
  });

  it('in JSON, once for a route of several paths', () => {
    const text = JSON.stringify(
      { routes: [{ path: ['/a', '/b/:id'], upstreams: 'a:1', plugins: { divide: { timout: 1 } } }] },
      null,
      1,
    );
    expect(findingsOf(text, 'f.json')).toStrictEqual([
      expect.stringMatching(/^f.json:6: routes\[0\].path\[1\] has :id/),
      'f.json:11: routes[0].plugins.divide.timout is not a field of divide; did you mean timeout?',
    ]);
  });

  it('up to a hundred', () => {
    const warnings = findingsOf(routes(...Array.from({ length: 130 }, (_, index) => `path: "/${index}/:id", ${UP}`)));
    expect([warnings.length, warnings.at(-1)]).toStrictEqual([101, 'f: and 30 more']);
  });
});

describe('a required field', () => {
  const use = routes('path: /a, plugins: { shop: { size: 1 } }');

  it('of a config that the file lacks is named where the plugin is first used', () => {
    expect(findingsOf(use)).toStrictEqual(['f:2: routes[0].plugins.shop needs token in the config of shop']);
  });

  it.each([
    ['a plugin that nothing uses', 'plugins: { shop: { token: "" } }'],
    ['a plugin that is off', `plugins: { shop: false }\n${use}`],
    ["a control plane's config", `plugins: { shop: external }\n${use}`],
    ['a rule that is off', CONFIG + selectors('plugin: shop, rules: [{ enabled: false, handle: {} }]')],
    ['a blank handle', CONFIG + selectors('plugin: shop, rules: [{}]')],
  ])('is not asked of %s', (_title, text) => {
    expect(findingsOf(text)).toStrictEqual([]);
  });
});

describe('the built-in plugins', () => {
  // prettier-ignore
  it.each([
    ['request: { setHeaders: { x-a: 1 } }', /^f:2: .*setHeaders is not a field of request; .*\{ header: \{ setHeaders/],
    ['rateLimiter: { algorithmName: tokenBucket, replenishRate: 5 }', /^f:2: .*rateLimiter needs burstCapacity$/],
    ['divide: { retryStrategy: failOver }', /^f:2: .*retryStrategy must be one of current, failover/],
    // What the plugin refuses is still a fault, and is said once.
    ['divide: { loadBalance: round-robin }', /^error: f:2: .*loadBalance must be one of .*did you mean roundRobin\?$/],
    ['divide: { timeout: soon }', /^error: f:2: .*timeout must be a number$/],
  ])('%s', (plugins, message) => {
    expect(findingsOf(withPlugins(plugins))).toStrictEqual([expect.stringMatching(message)]);
  });
});

describe('a condition', () => {
  const withCondition = (condition, more = '') =>
    selectors(`plugin: divide, conditions: [{ ${condition} }], upstreams: ["a:1"]${more}`);

  // prettier-ignore
  it.each([
    ['paramType: uri, operator: match, paramValue: "/users/:id"', /^f:2: .*conditions\[0\].paramValue has :id/],
    ['paramType: uri, operator: "=", paramValue: "/users/{id}"', /^f:2: .*use the operator match/],
    ['paramType: uri, operator: match, paramValue: users/**', /^f:2: .*a uri must start with \/$/],
    ['paramType: header, operator: "=", paramValue: a', /^f:2: .*needs paramName$/],
    ['paramType: post, paramName: user, operator: "="', /^f:2: .*paramName must be one of .*rpcType/],
    ['paramType: path, operator: "="', /^error: f:2: .*paramType must be one of uri, header/],
  ])('{ %s } is named', (condition, message) => {
    expect(findingsOf(withCondition(condition))).toStrictEqual([expect.stringMatching(message)]);
  });

  it('of a full selector is never read, and so is no slip', () => {
    expect(findingsOf(withCondition('paramType: uri, operator: match, paramValue: x', ', type: full'))).toStrictEqual(
      [],
    );
  });

  it('is offered only choices that compile', () => {
    for (const paramType of PARAM_TYPES) expect(valueReader(paramType, 'path')).toBeInstanceOf(Function);
    for (const operator of OPERATORS.filter((name) => name !== 'isBlank')) {
      const condition = { paramType: 'query', paramName: 'a', operator, paramValue: '2020-01-01 00:00:00' };
      expect(compileOperator(condition)).toBeInstanceOf(Function);
    }
  });
});

describe("a JSON file's fault speaks of JSON", () => {
  it.each([
    ['', 'f.json:1: the file is empty; for no routes, write { "routes": [] }'],
    ['// mine\n{}', 'f.json:1: not valid JSON: JSON has no comments'],
    ['{"routes": []\n"plugins": {}}', 'f.json:2: not valid JSON: a comma or a closing bracket is missing'],
  ])('%j', (text, fault) => {
    expect(findingsOf(text, 'f.json')).toStrictEqual([`error: ${fault}`]);
  });
});
