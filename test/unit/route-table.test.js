import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { GatewayError } from '#dist/core/errors/gateway-error.js';
import { FieldError } from '#dist/core/model/fields.js';
import { parseRecord } from '#dist/core/model/parse-record.js';
import { GROUPS } from '#dist/core/model/records.js';
import { TableCompiler } from '#dist/core/routing/table-compiler.js';
import { EndpointBook } from '#dist/core/upstream/endpoint-registry.js';
import { dividePlugin } from '#dist/plugins/divide/divide.plugin.js';
import { uri } from '../support/routes.js';
import { routingCore } from '../support/table.js';

const says = (name, role, extra) => ({
  name,
  role,
  order: 100,
  compileRule: (handle) => handle.number('n', 0),
  onRequest: (_exchange, { rule }) => ({ body: `${name} ${rule}` }),
  ...extra,
});
const selector = (id, pluginName, pattern, extra) => ({
  id,
  pluginName,
  type: 1,
  conditionList: [uri(pattern)],
  ...extra,
});
const rule = (id, n, extra) => ({ id: `r-${id}`, selectorId: id, handle: JSON.stringify({ n }), ...extra });

function route(core, id, pluginName, pattern, n, origin, extra) {
  const records = { SELECTOR: selector(id, pluginName, pattern, extra), RULE: rule(id, n, { pluginName }) };
  core.apply(
    Object.entries(records).map(([group, record]) => ({ op: 'upsert', group, records: [record] })),
    origin,
  );
}

test('an edit compiles only its own record, and a running request keeps its table', () => {
  const events = [];
  const compileRule = (handle, scope) => {
    events.push(`compile ${handle.number('n')}`);
    scope.onRelease(() => events.push(`release ${handle.number('n')}`));
    return handle.number('n');
  };
  const core = routingCore([says('p', 'proxy', { compileRule })]);
  route(core, 'a', 'p', '/a', 1);
  route(core, 'b', 'p', '/b', 2);
  const [{ table }, lease] = [core.compiler, core.generations.enter()];
  core.put('RULE', rule('a', 3));
  core.put('RULE', rule('a', 4));
  core.put('RULE', rule('a', 4));
  assert.deepEqual([core.ask('/a'), core.ask('/a', {}, table)], ['p 4', 'p 1']);
  assert.deepEqual(events.splice(0), ['compile 1', 'compile 2', 'compile 3', 'compile 4', 'release 3']);
  core.generations.leave(lease);
  assert.deepEqual(events, ['release 1']);
});

test('a bad edit keeps the last good version, also on a worker that starts later', () => {
  const plugin = says('p', 'proxy');
  const core = routingCore([plugin]);
  route(core, 'a', 'p', '/a', 1);
  core.put('RULE', rule('a', 'secret'));
  core.put('RULE', rule('a', 'other secret'));
  core.put('SELECTOR', selector('a', 'p', '/a', { conditionList: [uri('/a', 'SpEL')] }));
  const late = new TableCompiler();
  late.setPlugins([['p', plugin]]);
  late.apply(structuredClone(core.merger.deltas()));
  assert.deepEqual([core.ask('/a'), core.ask('/a', {}, late.table)], ['p 1', 'p 1']);
  assert.deepEqual(
    core.compiler.report().problems.map(({ message }) => message),
    [
      'handle.n must be a number; the last good version stays',
      'a condition: SpEL name is error; the last good version stays',
    ],
  );
  route(core, 'a', 'p', '/a', 2);
  assert.deepEqual([core.ask('/a'), core.compiler.report().problems], ['p 2', []]);
});

test('a route that never compiled fails only what no other route takes', () => {
  const core = routingCore([says('p', 'proxy')]);
  route(core, 'bad', 'p', '', 1, undefined, { sort: 1, conditionList: [uri('(', 'regex')] });
  route(core, 'a', 'p', '/a', 2);
  route(core, 'b', 'p', '/b', 'x');
  assert.deepEqual(
    ['/a', '/b', '/c'].map((path) => core.ask(path)),
    ['p 2', 500, 400],
  );
});

test('a broken guard refuses what it could cover, unless it is ignored', () => {
  for (const [ignored, refused] of [
    [[], 503],
    [['g'], 'p 1'],
  ]) {
    const core = routingCore([says('p', 'proxy', { order: 200 }), says('g', 'guard')], { ignored });
    route(core, 'all', 'p', '/**', 1);
    route(core, 'a', 'g', '/a', 1);
    core.put('RULE', rule('a', 'x'));
    route(core, 'b', 'g', '', 1, undefined, { conditionList: [uri('/b/**'), uri('1', '>')] });
    assert.deepEqual(
      ['/a', '/b/x', '/c'].map((path) => core.ask(path)),
      [refused, refused, 'p 1'],
    );
    route(core, 'c', 'g', '', 1, undefined, { conditionList: 'not a list' });
    assert.equal(core.ask('/c'), refused);
  }
});

test('a guard record with an unreadable field covers all that it might have', () => {
  const core = routingCore([says('g', 'guard')]);
  route(core, 'a', 'g', '/a', 1);
  core.put('RULE', rule('a', 1, { matchMode: 1, conditionDataList: 'not a list' }));
  route(core, 'b', 'g', '', 1, undefined, { matchMode: 'or', conditionList: [uri('/b'), uri('/c')] });
  assert.deepEqual(
    ['/a', '/c', '/d'].map((path) => core.ask(path)),
    [503, 503, -106],
  );
});

test('guards run before the proxy and the cache, whatever their sort', () => {
  const onRequest = ({ headers }) => (headers.has('key') ? undefined : new GatewayError(401, 401, ''));
  const core = routingCore([
    says('p', 'proxy', { order: 200 }),
    says('c', 'cache', { order: 10 }),
    says('g', 'guard', { order: 500, onRequest }),
  ]);
  route(core, 'p', 'p', '/**', 1);
  route(core, 'c', 'c', '/cached', 1);
  route(core, 'g', 'g', '/**', 1);
  const both = (headers) => ['/x', '/cached'].map((path) => core.ask(path, headers));
  assert.deepEqual(
    [both(), both({ key: '1' })],
    [
      [401, 401],
      ['p 1', 'c 1'],
    ],
  );
});

test('the local API wins over the file, and the file over a source; a refresh removes only its own', () => {
  const core = routingCore([says('p', 'proxy', { order: 200 }), says('q')]);
  route(core, 'a', 'p', '/a', 3, 'local');
  route(core, 'a', 'p', '/a', 2, 'file');
  route(core, 'a', 'p', '/a', 1, 'admin');
  route(core, 'q', 'q', '/q', 1, 'admin');
  assert.deepEqual(
    core.merger.problems().map(({ key, origin }) => [key, origin]),
    [['r-a', 'file']],
  );
  const answers = ['local', 'file', 'admin'].map((origin) => {
    const before = core.ask('/a');
    core.apply(
      ['SELECTOR', 'RULE'].map((group) => ({ op: 'replace', group, records: [], pluginNames: ['p'] })),
      origin,
    );
    return before;
  });
  assert.deepEqual([...answers, core.ask('/a'), core.ask('/q')], ['p 3', 'p 2', 'p 1', -107, 'q 1']);
});

test('a refresh that changes nothing sends nothing, and a record that cannot be read loses nothing', () => {
  const core = routingCore([]);
  const refresh = (...records) => core.apply([{ op: 'replace', group: 'META_DATA', records }]).length;
  assert.deepEqual(
    [refresh({ id: 1, path: '/a' }), refresh({ id: 1, path: '/a' }), refresh({ id: 1 }, null)],
    [1, 0, 0],
  );
  assert.deepEqual([core.merger.merged().META_DATA[0].path, core.merger.problems().length], ['/a', 2]);
});

test('a discovery list wins over the handle, and health outlives both', () => {
  const endpoints = new EndpointBook();
  const core = routingCore([dividePlugin()], { endpoints });
  const listed = () =>
    core.compiler.table.steps[0].routes
      .get('a')
      .upstreams.live()
      .map(({ url }) => url);
  const discover = (...upstreamDataList) => core.put('DISCOVER_UPSTREAM', { selectorId: 'a', upstreamDataList });
  core.put('SELECTOR', selector('a', 'divide', '/a', { handle: [{ upstreamUrl: 'h:1' }] }));
  assert.deepEqual(listed(), ['h:1']);
  endpoints.find('http://h:1').healthy = false;
  discover({ url: 'h:1' }, { url: 'h:2' }, { url: 'h:3', status: 1 }, { url: 'not a host' });
  assert.deepEqual([listed(), core.compiler.report().problems.length], [['h:2'], 1]);
  discover({ url: 'h:2' }, { url: 'h:4', props: '{"gray":"true"}' });
  assert.deepEqual(listed(), ['h:4']);
  discover();
  assert.deepEqual([listed(), endpoints.endpoints()], [[], []]);
  core.apply([{ op: 'delete', group: 'SELECTOR', records: [{ id: 'a' }] }]);
  assert.deepEqual(core.merger.merged().DISCOVER_UPSTREAM, []);
});

test('any value as a record is refused or parsed, and parsing again changes nothing', () => {
  const names = [
    'id',
    'name',
    'pluginName',
    'selectorId',
    'appKey',
    'path',
    'sort',
    'enabled',
    'type',
    'handle',
    'config',
    'conditionList',
    'conditionDataList',
    'upstreamDataList',
  ];
  const value = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom('divide', '1', 'true') },
    fc.jsonValue({ maxDepth: 2 }),
  );
  const record = fc.record(Object.fromEntries(names.map((name) => [name, value])), { requiredKeys: names.slice(0, 6) });
  const core = routingCore([dividePlugin()]);
  const property = fc.property(fc.constantFrom(...GROUPS), record, (group, raw) => {
    core.put(group, raw);
    let parsed;
    try {
      parsed = JSON.stringify(parseRecord(group, raw));
    } catch (error) {
      return assert.ok(error instanceof FieldError, error);
    }
    assert.equal(JSON.stringify(parseRecord(group, JSON.parse(parsed))), parsed);
  });
  fc.assert(property, { seed: 3, numRuns: 1500 });
});
