import fc from 'fast-check';
import { uri } from '#test/support/routes.js';
import { routingCore } from '#test/support/table.js';
import { GatewayError } from '../errors/gateway-error.js';
import { TableCompiler } from './table-compiler.js';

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

describe('the route table', () => {
  it('an edit compiles only its own record, and a running request keeps its table', () => {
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
    expect([core.ask('/a'), core.ask('/a', {}, table)]).toStrictEqual(['p 4', 'p 1']);
    expect(events.splice(0)).toStrictEqual(['compile 1', 'compile 2', 'compile 3', 'compile 4', 'release 3']);
    core.generations.leave(lease);
    expect(events).toStrictEqual(['release 1']);
  });

  it('any history of changes gives the table that one load of its last records gives', () => {
    const plugins = [says('p', 'proxy'), says('q', 'guard')];
    const [id, pluginName] = [fc.constantFrom(...'abc'), fc.constantFrom('p', 'q')];
    const conditions = fc.array(fc.constantFrom(uri('/a/**'), uri('/b'), uri('/**')), { maxLength: 2 });
    const common = { id, pluginName, sort: fc.nat(1), enabled: fc.constantFrom(true, true, false) };
    const records = {
      PLUGIN: fc.record({ name: pluginName, enabled: common.enabled }),
      SELECTOR: fc.record({ ...common, type: fc.nat(1), conditionList: conditions }),
      RULE: fc.record({ ...common, selectorId: id, handle: fc.record({ n: fc.nat() }), conditionDataList: conditions }),
    };
    const op = fc.constantFrom('upsert', 'upsert', 'replace', 'delete');
    const change = fc.oneof(
      ...Object.entries(records).map(([group, record]) =>
        fc.record({ op, group: fc.constant(group), records: fc.array(record, { minLength: 1, maxLength: 3 }) }),
      ),
    );
    const swap = fc.tuple(fc.array(change, { maxLength: 5 }), fc.constantFrom('admin', 'file'));
    const property = fc.property(fc.array(swap, { minLength: 3 }), (swaps) => {
      const core = routingCore(plugins);
      for (const [changes, origin] of swaps) {
        core.apply(changes, origin);
        const whole = new TableCompiler();
        whole.setPlugins(plugins.map((plugin) => [plugin.name, plugin]));
        whole.apply(core.merger.deltas());
        for (const path of ['/a/x', '/b', '/c']) expect(core.ask(path)).toBe(core.ask(path, {}, whole.table));
      }
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  it('a bad edit keeps the last good version, also on a worker that starts later', () => {
    const plugin = says('p', 'proxy');
    const core = routingCore([plugin]);
    route(core, 'a', 'p', '/a', 1);
    core.put('RULE', rule('a', 'secret'));
    core.put('RULE', rule('a', 'other secret'));
    core.put('SELECTOR', selector('a', 'p', '/a', { conditionList: [uri('/a', 'SpEL')] }));
    const late = new TableCompiler();
    late.setPlugins([['p', plugin]]);
    late.apply(structuredClone(core.merger.deltas()));
    expect([core.ask('/a'), core.ask('/a', {}, late.table)]).toStrictEqual(['p 1', 'p 1']);
    expect(core.compiler.report().problems.map(({ message }) => message)).toStrictEqual([
      'handle.n must be a number; the last good version stays',
      'a condition: SpEL name is error; the last good version stays',
    ]);
    route(core, 'a', 'p', '/a', 2);
    expect([core.ask('/a'), core.compiler.report().problems]).toStrictEqual(['p 2', []]);
  });

  it('a route that never compiled fails only what no other route takes', () => {
    const core = routingCore([says('p', 'proxy')]);
    route(core, 'bad', 'p', '', 1, undefined, { sort: 1, conditionList: [uri('(', 'regex')] });
    route(core, 'a', 'p', '/a', 2);
    route(core, 'b', 'p', '/b', 'x');
    expect(['/a', '/b', '/c'].map((path) => core.ask(path))).toStrictEqual(['p 2', 500, 400]);
  });

  it.each([
    { ignored: [], refused: 503 },
    { ignored: ['g'], refused: 'p 1' },
  ])('a broken guard refuses what it could cover, unless it is ignored: $ignored', ({ ignored, refused }) => {
    const core = routingCore([says('p', 'proxy', { order: 200 }), says('g', 'guard')], { ignored });
    route(core, 'all', 'p', '/**', 1);
    route(core, 'a', 'g', '/a', 1);
    core.put('RULE', rule('a', 'x'));
    route(core, 'b', 'g', '', 1, undefined, { conditionList: [uri('/b/**'), uri('1', '>')] });
    expect(['/a', '/b/x', '/c'].map((path) => core.ask(path))).toStrictEqual([refused, refused, 'p 1']);
    route(core, 'c', 'g', '', 1, undefined, { conditionList: 'not a list' });
    expect(core.ask('/c')).toBe(refused);
  });

  it('a guard record with an unreadable field covers all that it might have', () => {
    const core = routingCore([says('g', 'guard')]);
    route(core, 'a', 'g', '/a', 1);
    core.put('RULE', rule('a', 1, { matchMode: 1, conditionDataList: 'not a list' }));
    route(core, 'b', 'g', '', 1, undefined, { matchMode: 'or', conditionList: [uri('/b'), uri('/c')] });
    expect(['/a', '/c', '/d'].map((path) => core.ask(path))).toStrictEqual([503, 503, -106]);
  });

  it('guards run before the proxy and the cache, whatever their sort', () => {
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
    expect([both(), both({ key: '1' })]).toStrictEqual([
      [401, 401],
      ['p 1', 'c 1'],
    ]);
  });

  it('the local API wins over the file, and the file over a source; a refresh removes only its own', () => {
    const core = routingCore([says('p', 'proxy', { order: 200 }), says('q')]);
    route(core, 'a', 'p', '/a', 3, 'local');
    route(core, 'a', 'p', '/a', 2, 'file');
    route(core, 'a', 'p', '/a', 1, 'admin');
    route(core, 'q', 'q', '/q', 1, 'admin');
    expect(core.merger.problems().map(({ key, origin }) => [key, origin])).toStrictEqual([['r-a', 'file']]);
    const answers = ['local', 'file', 'admin'].map((origin) => {
      const before = core.ask('/a');
      core.apply(
        ['SELECTOR', 'RULE'].map((group) => ({ op: 'replace', group, records: [], pluginNames: ['p'] })),
        origin,
      );
      return before;
    });
    expect([...answers, core.ask('/a'), core.ask('/q')]).toStrictEqual(['p 3', 'p 2', 'p 1', -107, 'q 1']);
  });

  it('a refresh that changes nothing sends nothing, and a record that cannot be read loses nothing', () => {
    const core = routingCore([]);
    const refresh = (...records) => core.apply([{ op: 'replace', group: 'META_DATA', records }]).length;
    expect([refresh({ id: 1, path: '/a' }), refresh({ id: 1, path: '/a' }), refresh({ id: 1 }, null)]).toStrictEqual([
      1, 0, 0,
    ]);
    expect([core.merger.merged().META_DATA[0].path, core.merger.problems().length]).toStrictEqual(['/a', 2]);
  });
});
