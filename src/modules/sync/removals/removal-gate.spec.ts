import fc from 'fast-check';
import { slowClock } from '#test/support/slices.js';
import { bareStore } from '#test/support/sync/follower.js';
import { FRESH_ADMIN, guard, plugin, recordsIn, siteOf } from '#test/support/sync/records.js';
import { GROUPS } from '../../../core/model/records.js';
import { RemovalGate, replacementOf } from './removal-gate.js';

const FIRST = { isFirst: true };
const SHOP = siteOf('shop');
const DENY = guard('deny', '/shop/admin');
const OTHER = guard('other', '/shop/other');

const changesTo = (site) => replacementOf(Object.fromEntries(GROUPS.map((group) => [group, recordsIn(site, group)])));
const without = (site, ...groups) => site.filter(([group]) => !groups.includes(group));
const edited = (site, fields) => site.map(([group, record]) => [group, { ...record, ...fields }]);
const ofPlugin = (pluginName) => [plugin(pluginName), ...edited(DENY, { pluginName })];

function gateWith(site, { allowEmpty = false } = {}) {
  const store = bareStore();
  const link = { connectedSince: performance.now() };
  const [onEmpty, warn] = [jest.fn(), jest.fn()];
  const pass = (changes) => store.apply('', changes);
  const gate = new RemovalGate({ allowEmpty, onEmpty, warn, pass, connectedSince: () => link.connectedSince });
  const show = (next, reading = {}) => gate.offer(changesTo(next), reading);
  const ids = () => ['SELECTOR', 'RULE'].flatMap((group) => store.recordsOf()[group].map(({ id }) => id));
  show(site, FIRST);
  return { gate, store, link, onEmpty, warn, show, ids };
}

describe('a large offer to a RemovalGate', () => {
  it('is judged in slices, before later offers, and is no configuration until it has been passed on', async () => {
    slowClock();
    const store = bareStore();
    const gate = new RemovalGate({ allowEmpty: true, pass: (changes) => store.apply('', changes) });
    void gate.offer(changesTo(siteOf(...Array.from({ length: 200 }, (_, index) => `r${index}`))), FIRST);
    const later = gate.offer(changesTo(SHOP), { cause: 'edit' });
    expect([store.swaps.length, gate.hasConfiguration]).toStrictEqual([0, false]);
    await later;

    expect([store.swaps.length, gate.hasConfiguration, store.keys('SELECTOR')]).toStrictEqual([2, true, ['shop']]);
  });
});

describe('RemovalGate', () => {
  beforeEach(() => {
    jest.useFakeTimers();
  });

  afterEach(() => {
    jest.useRealTimers();
  });

  describe('when a new connection finds', () => {
    it.each([
      ['nothing', []],
      ["a fresh admin's plugins", FRESH_ADMIN],
      ['guards but no route', [...FRESH_ADMIN, ...OTHER]],
      ['a context path but no route', [...FRESH_ADMIN, ...ofPlugin('contextPath')]],
      ['no plugins', without(SHOP, 'PLUGIN')],
      ['no selectors', without(SHOP, 'SELECTOR')],
      ['no rules', without(SHOP, 'RULE')],
    ])('%s, keeps every old record', (_, found) => {
      const { gate, store, onEmpty, show } = gateWith([...SHOP, ...DENY]);
      show(found, FIRST);
      show(found, FIRST);
      jest.advanceTimersByTime(3_600_000);

      expect(store.swaps).toHaveLength(1);
      expect(onEmpty).toHaveBeenCalledTimes(1);
      expect(gate.kept()).toStrictEqual({ emptySince: Date.now() - 3_600_000 });
    });

    it.each([
      ['another route', siteOf('next'), ['next', 'next-r']],
      ['a disabled route', edited(SHOP, { enabled: false }), ['shop', 'shop-r']],
      ['a route that needs no rule', edited(without(SHOP, 'RULE'), { continued: false }), ['shop']],
      ['a mock', ofPlugin('mock'), ['deny', 'deny-r']],
    ])('%s, applies it', (_, found, expected) => {
      const { gate, show, ids } = gateWith([...SHOP, ...OTHER]);
      show(found, FIRST);

      expect([ids(), gate.kept()]).toStrictEqual([expected, {}]);
    });

    it('no selector where there were only guards, keeps those', () => {
      const { show, ids } = gateWith([...siteOf(), ...DENY]);
      show(FRESH_ADMIN, FIRST);
      expect(ids()).toStrictEqual(['deny', 'deny-r']);
      show([...siteOf(), ...OTHER]);
      expect(ids()).toStrictEqual(['other', 'other-r']);
    });

    it('no route where there was none, applies it', () => {
      const { store, show } = gateWith(siteOf());
      show([plugin('jwt')], FIRST);

      expect(store.keys('PLUGIN')).toStrictEqual(['jwt']);
    });

    it('no route and that is allowed, applies it', () => {
      const { onEmpty, show, ids } = gateWith(SHOP, { allowEmpty: true });
      show(FRESH_ADMIN, FIRST);

      expect([ids(), onEmpty.mock.calls]).toStrictEqual([[], []]);
    });
  });

  it('lets a live link delete every route', () => {
    const { show, ids } = gateWith([...SHOP, ...DENY]);
    show(FRESH_ADMIN);

    expect(ids()).toStrictEqual([]);
  });

  it('applies all that came meanwhile, in one swap, when the first route is whole', () => {
    const { gate, store, show, ids } = gateWith([...SHOP, ...DENY]);
    show(FRESH_ADMIN, FIRST);
    for (const [group, record] of [['APP_AUTH', { appKey: 'new' }], ...without(siteOf('next'), 'PLUGIN').reverse()]) {
      expect(store.swaps).toHaveLength(1);
      gate.offer([{ op: 'upsert', group, records: [record] }], { cause: 'edit' });
    }

    expect([ids(), store.keys('APP_AUTH'), store.swaps.length]).toStrictEqual([['next', 'next-r'], ['new'], 2]);
    expect(gate.kept()).toStrictEqual({});
  });

  it('accepts only an empty state that it is holding back', () => {
    const { gate, show, ids } = gateWith(SHOP);
    expect(gate.acceptEmpty()).toBe(false);
    show(FRESH_ADMIN, FIRST);
    expect(ids()).toStrictEqual(['shop', 'shop-r']);
    expect([gate.acceptEmpty(), ids()]).toStrictEqual([true, []]);
  });

  describe.each(['SELECTOR', 'RULE'])('when a guard has lost its %s records', (group) => {
    const WHOLE = ['shop', 'deny', 'shop-r', 'deny-r'];
    const HALF = [...SHOP, ...without(DENY, group)];
    const LEFT = WHOLE.filter((id) => id !== (group === 'RULE' ? 'deny-r' : 'deny'));

    function halfRemoved() {
      const subject = gateWith([...SHOP, ...DENY]);
      subject.show(HALF);
      return subject;
    }

    it('keeps them for 30 s, however often the server repeats it', () => {
      const { gate, warn, show, ids } = halfRemoved();
      expect(gate.kept()).toStrictEqual({ keptGuards: [{ plugin: 'waf', selector: 'deny', since: Date.now() }] });
      jest.advanceTimersByTime(29_999);
      show(HALF);
      expect(ids()).toStrictEqual(WHOLE);
      jest.advanceTimersByTime(1);
      show(HALF);
      expect([ids(), gate.kept(), warn.mock.calls.length]).toStrictEqual([LEFT, {}, 2]);
    });

    it('drops them after 30 s without a word from the server', () => {
      const { ids } = halfRemoved();
      jest.advanceTimersByTime(30_000);

      expect(ids()).toStrictEqual(LEFT);
    });

    it('drops the guard at once when its other half goes', () => {
      const { gate, ids } = halfRemoved();
      const [[otherGroup, record]] = without(DENY, group);
      gate.offer([{ op: 'delete', group: otherGroup, records: [record] }], { cause: 'edit' });

      expect([ids(), gate.kept()]).toStrictEqual([['shop', 'shop-r'], {}]);
    });

    it('does not drop them later if they come back', () => {
      const { gate, ids } = halfRemoved();
      gate.offer([{ op: 'upsert', group, records: recordsIn(DENY, group) }], {});
      expect(gate.kept()).toStrictEqual({});
      jest.advanceTimersByTime(60_000);
      expect(ids()).toStrictEqual(WHOLE);
    });

    it('applies other changes meanwhile, new guards included', () => {
      const { store, show } = halfRemoved();
      show([...siteOf('next'), ...without(DENY, group), ...OTHER]);

      expect(store.keys('SELECTOR')).toStrictEqual(['deny', 'next', 'other']);
      expect(store.keys('RULE')).toStrictEqual(['deny-r', 'next-r', 'other-r']);
    });

    it('keeps them through an outage, and for 30 s after it', () => {
      const { link, ids } = halfRemoved();
      link.connectedSince = undefined;
      jest.advanceTimersByTime(100_000);
      link.connectedSince = performance.now();
      jest.advanceTimersByTime(29_999);
      expect(ids()).toStrictEqual(WHOLE);
      jest.advanceTimersByTime(1);
      expect(ids()).toStrictEqual(LEFT);
    });

    it('keeps them for as long as the old routes are kept', () => {
      const { show, ids } = halfRemoved();
      show(FRESH_ADMIN, FIRST);
      jest.advanceTimersByTime(100_000);

      expect(ids()).toStrictEqual(WHOLE);
    });

    it('applies a delete that admin has named', () => {
      const { show, ids } = gateWith([...SHOP, ...DENY]);
      show(HALF, { cause: 'edit' });

      expect(ids()).toStrictEqual(LEFT);
    });

    it.each([
      ['jwt', WHOLE],
      ['anExtension', WHOLE],
      ['rewrite', LEFT],
      ['loggingKafka', LEFT],
    ])('tells whether %s may be a guard', (pluginName, expected) => {
      const { show, ids } = gateWith([...SHOP, ...ofPlugin(pluginName)]);
      show([...SHOP, ...without(ofPlugin(pluginName), group)]);

      expect(ids()).toStrictEqual(expected);
    });
  });

  it.each([
    [undefined, ['other-r']],
    ['refresh', ['deny-r', 'other-r']],
  ])("with the cause %s, a selector that loses its rules beside another's leaves %j", (cause, expected) => {
    const { store, show } = gateWith([...DENY, ...OTHER]);
    show([...without(DENY, 'RULE'), ...OTHER], { cause });

    expect(store.keys('RULE')).toStrictEqual(expected);
  });

  it('keeps a selector that needs no rule with the others of its plugin', () => {
    const { store, show } = gateWith([...without(DENY, 'RULE'), ...OTHER]);
    show(without(OTHER, 'SELECTOR'));

    expect(store.keys('SELECTOR')).toStrictEqual(['deny', 'other']);
  });

  it('keeps the order of guards of equal sort while one of them is kept', () => {
    const { show, ids } = gateWith([...DENY, ...OTHER]);
    show([...without(DENY, 'SELECTOR'), ...OTHER]);

    expect(ids()).toStrictEqual(['deny', 'other', 'deny-r', 'other-r']);
  });

  it('after any states, ends with what the server holds once that is accepted and 30 s have passed', () => {
    const anySite = fc.subarray([...siteOf('a', 'b'), ...DENY, ...OTHER]);
    const reading = fc.record({ isFirst: fc.boolean(), cause: fc.constantFrom(undefined, 'edit', 'refresh') });
    const steps = fc.array(fc.tuple(anySite, reading, fc.constantFrom(0, 20_000)), { minLength: 1, maxLength: 8 });
    const property = fc.property(steps, (states) => {
      const { gate, store, show } = gateWith([...SHOP, ...DENY]);
      for (const [site, how, waitMs] of states) {
        show(site, how);
        jest.advanceTimersByTime(waitMs);
      }
      gate.acceptEmpty();
      jest.advanceTimersByTime(30_000);
      const plain = bareStore();
      plain.apply('', changesTo(states.at(-1)[0]));
      expect([GROUPS.map(store.keys), gate.kept()]).toStrictEqual([GROUPS.map(plain.keys), {}]);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });
});
