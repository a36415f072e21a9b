// The short form's promise in docs/routes.md, stated as a plain scan, against its records in the real chain.
import fc from 'fast-check';
import { routingCore } from '#test/support/table.js';
import { findNeverWinning } from '../check/never-wins.js';
import { compileRoutes } from '../compile-routes.js';

// Narrowest first, where two overlap.
const PATTERNS = ['/a/b', '/a/*', '/a/**', '/b/**', '/*/b', '/**'];
const REQUESTS = ['/a', '/a/b', '/a/c', '/a/b/c', '/b/b', '/c/b', '/c'].flatMap((path) =>
  ['h', 'other'].flatMap((host) => ['1', '2'].map((x) => ({ path, headers: { host, x } }))),
);

const use = fc.constantFrom(undefined, undefined, true, true, false);
const route = fc.record({
  path: fc.constantFrom(...PATTERNS),
  sort: fc.constantFrom(0, 0, 0, -1, 1),
  host: fc.constantFrom(undefined, undefined, 'h'),
  headers: fc.constantFrom(undefined, undefined, { x: '1' }),
  upstreams: fc.constantFrom('127.0.0.1:1', '127.0.0.1:1', undefined),
  plugins: fc.record({ jwt: use, request: use }),
});
const files = fc
  .array(
    route.filter(({ upstreams, plugins }) => upstreams || plugins.request !== undefined),
    { minLength: 2, maxLength: 6 },
  )
  .map((routes) => routes.map((each, index) => ({ ...each, name: `r${index}` })));

function expected(routes, { path, headers }) {
  const asRegex = (pattern) =>
    new RegExp(`^${pattern.replace(/\/\*\*?/g, (star) => (star === '/*' ? '/[^/]+' : '(/.*)?'))}$`);
  const count = (each) => Number(!!each.host) + Number(!!each.headers);
  const matching = routes
    .filter(
      (each) =>
        asRegex(each.path).test(path) &&
        (each.host ?? headers.host) === headers.host &&
        (each.headers ?? headers).x === headers.x,
    )
    .sort(
      (a, b) =>
        a.sort - b.sort ||
        PATTERNS.indexOf(a.path) - PATTERNS.indexOf(b.path) ||
        count(b) - count(a) ||
        !a.host - !b.host,
    );
  const winner = matching.find(({ upstreams }) => upstreams);
  const giver = (plugin, from) => {
    const first = from.find(({ plugins }) => plugins[plugin] !== undefined);
    return first?.plugins[plugin] ? first.name : undefined;
  };
  const own = matching.filter((each) => each === winner || !each.upstreams);
  return { jwt: giver('jwt', matching), request: giver('request', own), divide: winner?.name };
}

describe('the order of routes', () => {
  it('overlapping routes win and inherit as documented, and no winner is reported as never winning', () => {
    const property = fc.property(files, (routes) => {
      const { records } = compileRoutes(
        'f',
        JSON.stringify({ plugins: { jwt: { secretKey: 's'.repeat(32) } }, routes }),
        {},
      );
      const losers = findNeverWinning(records).filter(({ group }) => group === 'SELECTOR');
      let seen;
      const witness = (name, order) => ({
        name,
        order,
        compileRule: (_, { absent }) => absent,
        onRequest(_, { selectorData, ruleData, rule: absent }) {
          if (!absent) seen[name] = ruleData.name;
          expect(losers.some(({ key }) => key === selectorData.id)).toBeFalsy();
        },
      });
      const core = routingCore(['jwt', 'request', 'divide'].map(witness));
      for (const group of ['SELECTOR', 'RULE']) core.put(group, ...records[group]);
      for (const request of REQUESTS) {
        seen = { jwt: undefined, request: undefined, divide: undefined };
        core.ask(request.path, request.headers);
        expect(seen, `${JSON.stringify(request)} ${JSON.stringify(seen)}`).toStrictEqual(expected(routes, request));
      }
    });
    fc.assert(property, { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  });
});
