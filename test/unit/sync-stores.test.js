import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { FlatTree } from '#src/modules/sync/stores/flat-tree.js';
import { PathTree } from '#src/modules/sync/stores/path-tree.js';
import { bareStore } from '../support/sync/follower.js';
import { flatKeys, NAMESPACE, pathKeys, recordsIn, siteOf } from '../support/sync/records.js';

const SETTLE_MS = 1000;
const ROOT = `/${NAMESPACE}/shenyu/`;
const SEEDED = { seed: 5, numRuns: 200 };

function sink(namespace = NAMESPACE) {
  const store = bareStore();
  const unreadable = new Set();
  const context = {
    namespace,
    publish: (changes) => store.apply('', changes),
    reject: (key) => unreadable.add(key),
    accept: (key) => unreadable.delete(key),
    held: store.recordsOf,
  };
  return { ...store, unreadable, context };
}

/** The test must have mocked the timers. */
async function pathStore(keys, held = sink(), isCurrent = async () => true) {
  const tree = new PathTree(held.context, SETTLE_MS);
  const connection = new AbortController();
  let order = 0;
  const wait = async (ms) => {
    for (let passed = 0; passed < ms; passed += 50) await nextTurn(t.mock.timers.tick(50));
  };
  const write = (values, thenMs = 2 * SETTLE_MS) => {
    for (const [key, text] of Object.entries(values))
      tree.write(key, text === null ? undefined : { text, order: ++order });
    return wait(thenMs);
  };
  tree.connect(new Map(Object.entries(keys).map(([key, text]) => [key, { text, order: ++order }])), {
    signal: connection.signal,
    isCurrent,
  });
  await wait(2 * SETTLE_MS);
  return { ...held, write, wait, connection };
}

const removed = (keys) => Object.fromEntries(Object.keys(keys).map((key) => [key, null]));

describe('a path store', () => {
  const timed = (name, body) => test(name, () => (t.mock.timers.enable({ apis: ['setTimeout'] }), body()));

  timed("prefers the namespaced root to 2.6.1's, and never merges them", async () => {
    const store = await pathStore(pathKeys(siteOf('old'), '/shenyu/'));
    expect(store.keys('SELECTOR')).toStrictEqual(['old']);
    await store.write(pathKeys(siteOf('new')));
    await store.write(pathKeys(siteOf('stale'), '/shenyu/'));
    expect(store.keys('SELECTOR')).toStrictEqual(['new']);
  });

  timed("gives 2.6.1's root to no other namespace, and ignores what shares the tree", async () => {
    const others = { '/team/shenyu/register/instance/a': 'x', '/team/shenyu/selector/divide': '' };
    const store = await pathStore({ ...pathKeys(siteOf('old'), '/shenyu/'), ...others }, sink('team'));
    expect([store.keys('PLUGIN'), [...store.unreadable]]).toStrictEqual([[], ['the store']]);
  });

  timed('applies a subtree that is removed and slowly written again as one swap', async () => {
    const store = await pathStore(pathKeys(siteOf('a', 'b', 'c', 'gone')));
    const selectorKeys = (...names) => pathKeys(siteOf(...names).filter(([group]) => group === 'SELECTOR'));
    await store.write(removed(selectorKeys('a', 'b', 'c', 'gone')), 0.8 * SETTLE_MS);
    for (const name of ['a', 'b', 'c']) await store.write(selectorKeys(name), 0.8 * SETTLE_MS);
    expect(store.swaps).toHaveLength(1);
    await store.wait(SETTLE_MS);
    expect([store.swaps.length, store.keys('SELECTOR')]).toStrictEqual([2, ['a', 'b', 'c']]);
  });

  timed('does not apply a refresh that the end of the connection cut short', async () => {
    const store = await pathStore(pathKeys(siteOf('shop')));
    await store.write({ [`${ROOT}selector/divide/shop`]: null }, 0);
    store.connection.abort();
    await store.wait(100 * SETTLE_MS);
    expect(store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  timed('applies a removal only once the server has shown that it is still there', async () => {
    let answer;
    const isCurrent = () => new Promise((resolve) => (answer = resolve));
    const store = await pathStore(pathKeys(siteOf('shop')), sink(), isCurrent);
    await store.write({ [`${ROOT}selector/divide/shop`]: null });
    await store.write(pathKeys([['APP_AUTH', { appKey: 'meanwhile' }]]));
    answer(false);
    await store.wait(2 * SETTLE_MS);
    expect([store.keys('SELECTOR'), store.keys('APP_AUTH')]).toStrictEqual([['shop'], ['meanwhile']]);
    await nextTurn(answer(true));
    expect(store.keys('SELECTOR')).toStrictEqual([]);
  });

  timed('gives a selector that comes back the upstream list that never went', async () => {
    const keys = pathKeys(siteOf('shop'));
    const store = await pathStore(keys);
    await store.write({ [`${ROOT}selector/divide/shop`]: null });
    expect(store.keys('SELECTOR')).toStrictEqual([]);
    await store.write(keys);
    expect(store.keys('DISCOVER_UPSTREAM')).toStrictEqual(['shop']);
  });

  timed('of two keys with one id takes the later, and resolves a delete through the key', async () => {
    const paths = () => store.recordsOf().META_DATA.map(({ path }) => path);
    const meta = (path) => pathKeys([['META_DATA', { id: 'm', path }]]);
    const store = await pathStore({ ...pathKeys(siteOf()), ...meta('/z/old'), ...meta('/a/**') });
    expect(paths()).toStrictEqual(['/a/**']);
    await store.write(removed(meta('/z/old')));
    expect(paths()).toStrictEqual(['/a/**']);
    await store.write(removed(meta('/a/**')));
    expect(store.keys('META_DATA')).toStrictEqual([]);
  });

  timed("keeps the snapshot's record for a key that is unreadable from the start", async () => {
    const held = sink();
    held.apply('', [{ op: 'upsert', group: 'RULE', records: recordsIn(siteOf('shop', 'gone'), 'RULE') }]);
    const key = `${ROOT}rule/divide/shop-shop-r`;
    const store = await pathStore({ ...pathKeys(siteOf('shop')), [key]: '{' }, held);
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([['shop-r'], [key]]);
    await store.write({ [key]: null });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([[], []]);
  });

  timed('after any writes, junk included, holds the last good value of each key that is left', async () => {
    const value = fc.oneof(
      fc.nat(),
      fc.constant(null),
      fc.string().map((text) => `{${text}!`),
    );
    const step = fc.tuple(fc.constantFrom('a', 'b', 'c'), value, fc.constantFrom(0, 50, 600, 1200));
    const property = fc.asyncProperty(fc.array(step, { maxLength: 20 }), async (steps) => {
      const store = await pathStore(pathKeys(siteOf()));
      const last = new Map();
      for (const [appKey, content, waitMs] of steps) {
        const text = typeof content === 'number' ? JSON.stringify({ appKey, appSecret: content }) : content;
        await store.write({ [`${ROOT}auth/${appKey}`]: text }, waitMs);
        last.set(appKey, content);
      }
      await store.wait(2 * SETTLE_MS);
      for (const [appKey, content] of last) {
        const held = store.recordsOf().APP_AUTH.find((record) => record.appKey === appKey);
        expect(store.unreadable.has(`${ROOT}auth/${appKey}`)).toBe(typeof content === 'string');
        if (typeof content !== 'string') expect(held ? Number(held.appSecret) : null).toBe(content);
      }
    });
    await fc.assert(property, SEEDED);
  });
});

describe('a flat store', () => {
  function flatStore(keys, held = sink()) {
    const tree = new FlatTree(held.context);
    const values = {};
    const write = (more) => (Object.assign(values, more), tree.update((key) => values[key] ?? undefined));
    write(keys);
    return { ...held, write };
  }

  test("prefers the prefixed keys to 2.6.1's, which are only the default namespace's", () => {
    const store = flatStore(flatKeys(siteOf('old'), ''));
    expect(store.keys('SELECTOR')).toStrictEqual(['old']);
    store.write(flatKeys(siteOf('new')));
    expect(store.keys('SELECTOR')).toStrictEqual(['new']);
    expect(flatStore(flatKeys(siteOf('old'), ''), sink('team')).keys('PLUGIN')).toStrictEqual([]);
  });

  test('has a record only while it is both listed and not blank', () => {
    const store = flatStore(flatKeys(siteOf('blank', 'kept', 'unlisted'), ''));
    store.write({ 'selector.divide.list': '["blank","kept","unwritten"]', 'selector.divide.blank': ' ' });
    expect(store.keys('SELECTOR')).toStrictEqual(['kept']);
  });

  test('keeps what is behind a list that cannot be read', () => {
    const store = flatStore(flatKeys(siteOf('shop'), ''));
    store.write({ 'selector.divide.list': '{' });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([['shop-r'], ['selector.divide.list']]);
    store.write({ 'selector.divide.list': '[]' });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([[], []]);
  });

  test('recovers fully from any values', () => {
    const good = flatKeys(siteOf('a', 'b'));
    const junk = fc.dictionary(fc.constantFrom(...Object.keys(good)), fc.oneof(fc.json(), fc.string()));
    const property = fc.property(junk, junk, (first, second) => {
      const store = flatStore({ ...good, ...first });
      store.write(second);
      store.write(good);
      const held = ['SELECTOR', 'DISCOVER_UPSTREAM', 'RULE', 'PLUGIN'].flatMap(store.keys);
      expect([held, store.unreadable.size]).toStrictEqual([['a', 'b', 'a', 'b', 'a-r', 'b-r', 'divide', 'waf'], 0]);
    });
    fc.assert(property, SEEDED);
  });
});
