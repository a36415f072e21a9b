import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { NAMESPACE, pathKeys, recordsIn, siteOf } from '#test/support/sync/records.js';
import { createSink } from '#test/support/sync/sink.js';
import { PathTree } from './path-tree.js';

const SETTLE_MS = 1000;
const ROOT = `/${NAMESPACE}/shenyu/`;
const SEEDED = { seed: 5, numRuns: 200 };

async function pathStore(keys, held = createSink(), isCurrent = async () => true) {
  const tree = new PathTree(held.context, SETTLE_MS);
  const connection = new AbortController();
  let order = 0;
  const wait = async (ms) => {
    for (let passed = 0; passed < ms; passed += 50) {
      jest.advanceTimersByTime(50);
      await nextTurn();
    }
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

describe('PathTree', () => {
  beforeEach(() => {
    jest.useFakeTimers();
  });

  afterEach(() => {
    jest.useRealTimers();
  });

  it("prefers the namespaced root to 2.6.1's, and never merges them", async () => {
    const store = await pathStore(pathKeys(siteOf('old'), '/shenyu/'));
    expect(store.keys('SELECTOR')).toStrictEqual(['old']);
    await store.write(pathKeys(siteOf('new')));
    await store.write(pathKeys(siteOf('stale'), '/shenyu/'));
    expect(store.keys('SELECTOR')).toStrictEqual(['new']);
  });

  it("gives 2.6.1's root to no other namespace, and ignores what shares the tree", async () => {
    const others = { '/team/shenyu/register/instance/a': 'x', '/team/shenyu/selector/divide': '' };
    const store = await pathStore({ ...pathKeys(siteOf('old'), '/shenyu/'), ...others }, createSink('team'));
    expect([store.keys('PLUGIN'), [...store.unreadable]]).toStrictEqual([[], ['the store']]);
  });

  it('applies a subtree that is removed and slowly written again as one swap', async () => {
    const store = await pathStore(pathKeys(siteOf('a', 'b', 'c', 'gone')));
    const selectorKeys = (...names) => pathKeys(siteOf(...names).filter(([group]) => group === 'SELECTOR'));
    await store.write(removed(selectorKeys('a', 'b', 'c', 'gone')), 0.8 * SETTLE_MS);
    for (const name of ['a', 'b', 'c']) await store.write(selectorKeys(name), 0.8 * SETTLE_MS);
    expect(store.swaps).toHaveLength(1);
    await store.wait(SETTLE_MS);
    expect([store.swaps.length, store.keys('SELECTOR')]).toStrictEqual([2, ['a', 'b', 'c']]);
  });

  it('says that a removal is part of a refresh when rules were written again beside it', async () => {
    const sink = createSink();
    const publish = jest.spyOn(sink.context, 'publish');
    const store = await pathStore(pathKeys(siteOf('a', 'b', 'c')), sink);
    const ruleKeys = (...names) => pathKeys(siteOf(...names).filter(([group]) => group === 'RULE'));
    await store.write(removed(ruleKeys('c')));
    await store.write(removed(ruleKeys('a', 'b')), 0);
    await store.write(ruleKeys('a'));
    expect(publish.mock.calls.map(([, { isFirst, cause }]) => [isFirst, cause])).toStrictEqual([
      [true, undefined],
      [false, undefined],
      [false, 'refresh'],
    ]);
  });

  it('does not apply a refresh that the end of the connection cut short', async () => {
    const store = await pathStore(pathKeys(siteOf('shop')));
    await store.write({ [`${ROOT}selector/divide/shop`]: null }, 0);
    store.connection.abort();
    await store.wait(100 * SETTLE_MS);
    expect(store.keys('SELECTOR')).toStrictEqual(['shop']);
  });

  it('applies a removal only once the server has shown that it is still there', async () => {
    let answer;
    const isCurrent = () => new Promise((resolve) => (answer = resolve));
    const store = await pathStore(pathKeys(siteOf('shop')), createSink(), isCurrent);
    await store.write({ [`${ROOT}selector/divide/shop`]: null });
    await store.write(pathKeys([['APP_AUTH', { appKey: 'meanwhile' }]]));
    answer(false);
    await store.wait(2 * SETTLE_MS);
    expect([store.keys('SELECTOR'), store.keys('APP_AUTH')]).toStrictEqual([['shop'], ['meanwhile']]);
    await nextTurn(answer(true));
    expect(store.keys('SELECTOR')).toStrictEqual([]);
  });

  it('gives a selector that comes back the upstream list that never went', async () => {
    const keys = pathKeys(siteOf('shop'));
    const store = await pathStore(keys);
    await store.write({ [`${ROOT}selector/divide/shop`]: null });
    expect(store.keys('SELECTOR')).toStrictEqual([]);
    await store.write(keys);
    expect(store.keys('DISCOVER_UPSTREAM')).toStrictEqual(['shop']);
  });

  it('of two keys with one id takes the later, and resolves a delete through the key', async () => {
    const paths = () => store.recordsOf().META_DATA.map(({ path }) => path);
    const meta = (path) => pathKeys([['META_DATA', { id: 'm', path }]]);
    const store = await pathStore({ ...pathKeys(siteOf()), ...meta('/z/old'), ...meta('/a/**') });
    expect(paths()).toStrictEqual(['/a/**']);
    await store.write(removed(meta('/z/old')));
    expect(paths()).toStrictEqual(['/a/**']);
    await store.write(removed(meta('/a/**')));
    expect(store.keys('META_DATA')).toStrictEqual([]);
  });

  it("keeps the snapshot's record for a key that is unreadable from the start", async () => {
    const held = createSink();
    held.apply('', [{ op: 'upsert', group: 'RULE', records: recordsIn(siteOf('shop', 'gone'), 'RULE') }]);
    const key = `${ROOT}rule/divide/shop-shop-r`;
    const store = await pathStore({ ...pathKeys(siteOf('shop')), [key]: '{' }, held);
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([['shop-r'], [key]]);
    await store.write({ [key]: null });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([[], []]);
  });

  it('after any writes, junk included, holds the last good value of each key that is left', async () => {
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
