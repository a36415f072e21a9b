import fc from 'fast-check';
import { flatKeys, siteOf } from '#test/support/sync/records.js';
import { createSink } from '#test/support/sync/sink.js';
import { FlatTree } from './flat-tree.js';

const SEEDED = { seed: 5, numRuns: 200 };

function flatStore(keys, held = createSink()) {
  const tree = new FlatTree(held.context);
  const values = {};
  const write = (more) => (Object.assign(values, more), tree.update((key) => values[key] ?? undefined));
  write(keys);
  return { ...held, write };
}

describe('FlatTree', () => {
  it("prefers the prefixed keys to 2.6.1's, which are only the default namespace's", () => {
    const store = flatStore(flatKeys(siteOf('old'), ''));
    expect(store.keys('SELECTOR')).toStrictEqual(['old']);
    store.write(flatKeys(siteOf('new')));
    expect(store.keys('SELECTOR')).toStrictEqual(['new']);
    expect(flatStore(flatKeys(siteOf('old'), ''), createSink('team')).keys('PLUGIN')).toStrictEqual([]);
  });

  it('has a record only while it is both listed and not blank', () => {
    const store = flatStore(flatKeys(siteOf('blank', 'kept', 'unlisted'), ''));
    store.write({ 'selector.divide.list': '["blank","kept","unwritten"]', 'selector.divide.blank': ' ' });
    expect(store.keys('SELECTOR')).toStrictEqual(['kept']);
  });

  it('keeps what is behind a list that cannot be read', () => {
    const store = flatStore(flatKeys(siteOf('shop'), ''));
    store.write({ 'selector.divide.list': '{' });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([['shop-r'], ['selector.divide.list']]);
    store.write({ 'selector.divide.list': '[]' });
    expect([store.keys('RULE'), [...store.unreadable]]).toStrictEqual([[], []]);
  });

  it('recovers fully from any values', () => {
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
