// For random guards, routes, sorts and spellings: what the plain spelling is refused never reaches an upstream.
import fc from 'fast-check';
import { escapeRegex } from '#src/core/patterns/safe-regex.js';
import { startWithExtensions } from '../support/extensions.js';
import { startUpstream } from '../support/net.js';
import { addRoute, clearRoutes, uri, usePlugin } from '../support/routes.js';

const one = fc.constantFrom;
const WORDS = ['admin', '管理', 'a b', 'é', '😀', 'a+b', 'x*', '{id}', '5%', 'a.b'];
const DECOYS = ['/admin/decoy/**', '/管理/decoy/**', '/%E7%AE%A1/**', '/decoy'];
const ANSWERING_PROXY = `export default { name: 'answer', order: 310, role: 'proxy', onRequest: () => ({ status: 200, body: 'A' }) };`;

const GUARDS = {
  waf: { handle: { permission: 'reject' }, code: 403 },
  keyAuth: { handle: { keyName: 'key', key: 'made-up' }, code: 401 },
  basicAuth: { handle: { authorization: 'made:up' }, code: 401 },
  rateLimiter: { handle: { algorithmName: 'concurrent', burstCapacity: 0 }, code: 429 },
};

const escaped = (character) => Buffer.from(character).toString('hex').replace(/../g, '%$&');

/** Each character as `plain` writes it, or escaped in either case. */
const spelt = (word, plain) =>
  fc
    .tuple(...Array.from(word, (it) => one(plain(it), plain(it), escaped(it), escaped(it).toUpperCase())))
    .map((parts) => parts.join(''));

const inPattern = (character) => (/[*?{}%]/.test(character) ? escaped(character) : character);
const inRegex = (character) => (character === '%' ? escaped(character) : escapeRegex(character));
const inRequest = (character) =>
  /[ %]/.test(character) ? escaped(character) : Buffer.from(character).toString('latin1');

/** Conditions that all hold for `/first/second/third`. */
const covering = (words) =>
  fc
    .tuple(spelt(words[0], inRegex), ...words.map((word) => spelt(word, inPattern)))
    .chain(([regex, first, second, third]) =>
      one(
        uri(`/${first}/**`),
        uri(`/${first}/*/${third}`),
        uri(`/**/${third}`),
        uri(`/${first}*/${'?'.repeat([...words[1]].length)}/**`),
        uri(`/${first}/${second}/**`, 'pathPattern'),
        uri(`/${first}/{name}/${third}`, 'pathPattern'),
        uri(`/${first}/${second}/${third}`, '='),
        uri(`/${first}/${second}`, 'startsWith'),
        uri(`${second}/${third}`, 'endsWith'),
        uri(`/${second}/`, 'contains'),
        uri(`/${regex}/.+`, 'regex'),
        uri('/open/**', 'exclude'),
        { ...uri(`/${first}/`, 'startsWith'), paramType: 'post', paramName: 'path' },
      ),
    );

const SEPARATORS = ['//', '%2F', '%2f', '%5C', '\\', '/./', '/%2e/', '/x/../', '/x/%2E%2E/', ';p=1/', '%3Bp/', '/;/'];
const separator = fc.oneof(one('/'), one(...SEPARATORS));
const spellingOf = (words) =>
  fc
    .tuple(one('/', '/', '//', '/./'), separator, separator, ...words.map((word) => spelt(word, inRequest)))
    .map(([start, a, b, first, second, third]) => start + first + a + second + b + third);

const sort = fc.integer({ min: -5, max: 400 });
const scene = fc.array(one(...WORDS), { minLength: 3, maxLength: 3 }).chain((words) =>
  fc.record({
    words: fc.constant(words),
    guard: one(...Object.keys(GUARDS)),
    condition: covering(words),
    isOnRule: fc.boolean(),
    proxy: one('divide', 'answer'),
    route: fc.oneof(fc.constant(uri('/**')), covering(words)),
    contextPath: fc.option(spelt(words[0], inPattern)),
    sorts: fc.record({ guard: sort, proxy: sort, contextPath: sort }),
    spellings: fc.array(spellingOf(words), { minLength: 12, maxLength: 12 }),
  }),
);

it.each([true, false])('no spelling gets past a guard, with tries %s', async (hasTries) => {
  const upstream = await startUpstream('A');
  const settings = Object.fromEntries(
    ['selector', 'rule'].flatMap((level) => [
      [`shenyu.${level}MatchCache.trie.enabled`, hasTries],
      [`shenyu.${level}MatchCache.cache.enabled`, hasTries],
    ]),
  );
  const gateway = await startWithExtensions({ 'answer.js': ANSWERING_PROXY }, { settings });

  const property = fc.asyncProperty(scene, async ({ words, guard, condition, sorts, ...scene }) => {
    const plainPath = `/${words.map(encodeURIComponent).join('/')}`;
    const placed = (name) => ({ plugin: { sort: sorts[name] } });
    await clearRoutes(gateway).expect(200);
    await addRoute(gateway, [scene.route], upstream, {}, { pluginName: scene.proxy, ...placed('proxy') });
    if (scene.contextPath !== null) {
      const handle = { contextPath: `/${scene.contextPath}` };
      await usePlugin(gateway, 'contextPath', `${handle.contextPath}/**`, handle, placed('contextPath'));
    }
    expect(await gateway.answer(plainPath), 'with no guard, the request gets through').toBe('A');

    const { handle, code } = GUARDS[guard];
    const rule = scene.isOnRule ? { conditionDataList: [condition] } : {};
    for (const decoy of DECOYS) await usePlugin(gateway, guard, decoy, handle);
    await usePlugin(gateway, guard, scene.isOnRule ? '/**' : [condition], handle, { rule, ...placed('guard') });
    const before = upstream.seen.length;
    expect(await gateway.answer(plainPath)).toBe(code);
    for (const path of scene.spellings) expect(await gateway.answer(path), path).not.toBe('A');
    expect(upstream.seen).toHaveLength(before);
  });
  await fc.assert(property, { seed: hasTries ? 12 : 13, numRuns: 50 });
});
