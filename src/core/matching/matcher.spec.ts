import fc from 'fast-check';
import { uri } from '#test/support/routes.js';
import { requestOn, routingCore } from '#test/support/table.js';
import { compileCondition } from './condition.js';
import { MatchCache } from './match-cache.js';
import { TrieBudget } from './trie-budget.js';

const probe = {
  name: 'probe',
  order: 200,
  role: 'proxy',
  onRequest: (_exchange, { selectorData, ruleData }) => ({ body: `${selectorData.id} ${ruleData?.id}` }),
};

const one = fc.constantFrom;
const joined = (segment, end) =>
  fc.tuple(fc.array(segment, { maxLength: 3 }), end).map(([parts, last]) => `/${parts.join('/')}${last}`);
const literal = joined(one('a', 'b', 'ab', 'a%20', 'a;v', '管', '%E7%ae%a1', 'a%3Bv'), one('', '', '/'));
const pattern = joined(
  one('a', 'a', 'b', 'ab', '*', 'a*', '?b', '{id}', 'a ', '管', '%e7%AE%A1*'),
  one('', '/**', '/**'),
);
const regex = fc
  .tuple(literal, one('', '.*', '?', '/.*', '*', '|/b', '(/a|/b)', '{0,1}'))
  .map((parts) => parts.join(''));
const condition = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(pattern, one('match', 'match', 'pathPattern', 'exclude')).map((args) => uri(...args)),
  },
  {
    weight: 2,
    arbitrary: fc.tuple(literal, one('=', 'startsWith', 'contains', 'endsWith')).map((args) => uri(...args)),
  },
  regex.map((source) => uri(source, 'regex')),
  fc.record({
    paramType: one('header', 'query'),
    operator: one('=', 'isBlank'),
    paramName: one('k'),
    paramValue: one('1', '2'),
  }),
);
const shared = {
  pluginName: one('probe'),
  sort: one(1, 1, 2, 3),
  matchMode: one(0, 0, 1),
  enabled: one(true, true, true, true, false),
  matchRestful: one(false, false, true),
};
const ids = (prefix, count) => fc.nat(count - 1).map((n) => prefix + n);
const conditions = fc.array(condition, { maxLength: 2 });
const selector = fc.record({
  ...shared,
  id: ids('s', 8),
  type: one(1, 1, 1, 1, 1, 0),
  continued: one(true, true, false),
  conditionList: conditions,
});
const rule = fc.record({ ...shared, id: ids('r', 30), selectorId: ids('s', 4), conditionDataList: conditions });
const changeOf = (group, record, op, sizes) => fc.array(record, sizes).map((records) => ({ op, group, records }));
const edit = fc.oneof(
  ...['upsert', 'upsert', 'delete'].flatMap((op) => [
    changeOf('SELECTOR', selector, op, { maxLength: 2 }),
    changeOf('RULE', rule, op, { maxLength: 3 }),
  ]),
  changeOf('SELECTOR', selector, 'replace', { minLength: 6, maxLength: 12 }),
);
const path = joined(one('a', 'a', 'b', 'ab', 'abc', 'a%20', 'a;v', '', ';v', '%E7%AE%A1', 'a%3bv'), one('', '', '/'));
const scene = fc.record({
  start: fc.tuple(
    changeOf('SELECTOR', selector, 'replace', { minLength: 10, maxLength: 14 }),
    changeOf('RULE', rule, 'replace', { minLength: 30, maxLength: 40 }),
  ),
  edits: fc.array(edit, { minLength: 3, maxLength: 5 }),
  paths: fc.array(path, { minLength: 5, maxLength: 5 }),
  mode: one('antPathMatch', 'pathPattern'),
  size: one(2, 100),
});

/** The records in the order of their writing, kept without any of the code under test. */
function write(lists, { op, group, records }) {
  if (op === 'replace') lists[group] = [];
  for (const record of records) {
    lists[group] = lists[group].filter(({ id }) => id !== record.id);
    if (op !== 'delete') lists[group].push(record);
  }
}

/** The matching rules as ShenYu states them, by a plain scan. */
function scan(lists, exchange) {
  const holds = (data) => compileCondition(data).test(exchange, exchange.path);
  const passes = ({ matchMode }, list) => (matchMode === 1 ? list.some(holds) : list.every(holds));
  const bySort = (records) => records.filter(({ enabled }) => enabled).sort((a, b) => a.sort - b.sort);
  const best = (records, key) => {
    const score = (record) => (record.matchMode === 0 ? record[key].length : 0);
    return records.sort((a, b) => score(b) - score(a))[0];
  };
  const matching = bySort(lists.SELECTOR).filter(
    (it) => it.type === 0 || (it.conditionList.length > 0 && passes(it, it.conditionList)),
  );
  const winner = best(matching, 'conditionList');
  if (!winner) return -107;
  if (!winner.continued) return `${winner.id} undefined`;
  const rules = bySort(lists.RULE).filter(({ selectorId }) => selectorId === winner.id);
  const chosen =
    winner.type === 0
      ? rules.at(-1)
      : best(
          rules.filter((it) => passes(it, it.conditionDataList)),
          'conditionDataList',
        );
  return chosen ? `${winner.id} ${chosen.id}` : -102;
}

function accelerators(bits, counts, { mode, size }) {
  return {
    newCache: bits & 1 ? () => new MatchCache(size, counts) : undefined,
    tries: bits & 2 ? new TrieBudget(size, mode) : undefined,
  };
}

function withRoutes(count, conditionOf, options) {
  const core = routingCore([probe], options);
  const records = Array.from({ length: count }, (_, n) => ({
    id: `s${n}`,
    pluginName: 'probe',
    type: 1,
    continued: false,
    conditionList: [conditionOf(n)],
  }));
  core.put('SELECTOR', ...records);
  return core;
}

function candidatesFor(core, path) {
  let count = 0;
  core.compiler.table.steps[0].selectors.trie.visit(path, { consider: () => count++ });
  return count;
}

describe('matching with caches and tries', () => {
  it('no mix of caches and tries changes a result, across edits', () => {
    const counts = { hits: 0, misses: 0 };
    const seen = { matches: 0, tries: 0 };
    const property = fc.property(scene, (given) => {
      const cores = Array.from({ length: 16 }, (_, mix) =>
        routingCore([probe], {
          selector: accelerators(mix, counts, given),
          rule: accelerators(mix >> 2, counts, given),
        }),
      );
      const lists = {};
      for (const changes of [given.start, ...given.edits.map((change) => [change])]) {
        for (const change of changes) write(lists, change);
        for (const core of cores) core.apply(changes);
        if (cores[15].compiler.table.steps[0].selectors.trie) seen.tries++;
        for (const [query, headers] of [
          ['', {}],
          ['?k=1', { k: '2' }],
          ['?k=2', { k: '1' }],
        ]) {
          for (const url of given.paths.map((it) => it + query)) {
            const expected = scan(lists, requestOn(cores[0].compiler.table, url, headers));
            if (typeof expected === 'string') seen.matches++;
            const answers = cores.map((core) => core.ask(url, headers));
            expect(answers, url).toStrictEqual(cores.map(() => expected));
          }
        }
      }
    });
    fc.assert(property, { seed: 9195, numRuns: 80 });
    expect(counts.hits).toBeGreaterThan(1000);
    expect(seen.matches).toBeGreaterThan(1000);
    expect(seen.tries).toBeGreaterThan(100);
  });

  it.each([
    ['match', '/**', 'pathPattern'],
    ['match', '/*', 'antPathMatch'],
    ['pathPattern', '/{id}', 'pathPattern'],
    ['=', '/x', 'antPathMatch'],
    ['startsWith', '', 'antPathMatch'],
    ['regex', '/.*', 'antPathMatch'],
  ])('the trie leaves one of 500 "%s /n%s" routes to test', (operator, suffix, mode) => {
    const core = withRoutes(500, (n) => uri(`/${n}-svc${suffix}`, operator), {
      selector: { tries: new TrieBudget(1, mode) },
    });
    expect([core.ask('/77-svc/x'), candidatesFor(core, '/77-svc/x')]).toStrictEqual(['s77 undefined', 1]);
  });

  it('wildcard patterns of the other syntax are scanned', () => {
    const core = withRoutes(20, (n) => uri(`/${n}/*`), { selector: { tries: new TrieBudget(1, 'pathPattern') } });
    expect([core.ask('/7/x'), candidatesFor(core, '/7/x')]).toStrictEqual(['s7 undefined', 20]);
  });

  it('cacheSize gives its tries to the longest lists', () => {
    const core = withRoutes(3, (n) => uri(`/${n}/**`), { rule: { tries: new TrieBudget(2, 'antPathMatch') } });
    [5, 4, 9].forEach((count, n) => {
      core.put('RULE', ...Array.from({ length: count }, (_, r) => ({ id: `${n}.${r}`, selectorId: `s${n}` })));
    });
    const routes = [...core.compiler.table.steps[0].routes.values()];
    expect(routes.map(({ rules }) => rules.trie !== undefined)).toStrictEqual([true, false, true]);
  });

  it('L1 holds at most maximumSize paths, and no matchRestful hit', () => {
    const core = withRoutes(2, (n) => uri(`/${n}/**`), {
      selector: { newCache: () => new MatchCache(3, { hits: 0, misses: 0 }) },
    });
    core.put('SELECTOR', { id: 's1', pluginName: 'probe', type: 1, matchRestful: true, conditionList: [uri('/1/**')] });
    for (const path of ['/0/a', '/0/b', '/0/c', '/0/d', '/1/a']) core.ask(path);
    const paths = Array.from(core.compiler.table.steps[0].selectorCache.entries(), ([path]) => path);
    expect(paths.sort()).toStrictEqual(['/0/b', '/0/c', '/0/d']);
  });
});
