import { NAMESPACE } from '#test/support/sync/records.js';
import { GroupVersions } from './group-versions.js';

/** A group as admin serves it. It holds one record, whose id is also its md5. */
const served = (id, lastModifyTime) => ({ md5: id, lastModifyTime, data: [{ id }] });
const replacement = (group, id) => ({ op: 'replace', group, records: [{ id }] });

describe('GroupVersions', () => {
  let versions;

  const fetchAtOnce = (answer) => versions.update(Object.keys(answer), async () => answer);
  const polledVersion = (group) => new URLSearchParams(versions.query()).get(group);

  /** Starts a fetch, whose answer arrives when the function that this gives is called. */
  function fetchSlowly(answer) {
    let arrive;
    const changes = versions.update(Object.keys(answer), () => new Promise((resolve) => (arrive = resolve)));
    return () => {
      arrive(answer);
      return changes;
    };
  }

  beforeEach(async () => {
    versions = new GroupVersions(NAMESPACE);
    await fetchAtOnce({ SELECTOR: served('first', 100), RULE: served('first', 100) });
  });

  describe('when a fetch from one admin ends during a slow fetch from another', () => {
    it('does not let the slow one undo a newer version', async () => {
      const finishSlowFetch = fetchSlowly({ SELECTOR: served('older', 200) });
      await fetchAtOnce({ SELECTOR: served('newer', 300) });

      expect(await finishSlowFetch()).toBeUndefined();
      expect(polledVersion('SELECTOR')).toBe('newer,300');
    });

    it('takes the groups of the slow one that were not overtaken', async () => {
      const finishSlowFetch = fetchSlowly({ SELECTOR: served('older', 200), RULE: served('edited', 200) });
      await fetchAtOnce({ SELECTOR: served('newer', 300) });

      expect(await finishSlowFetch()).toStrictEqual([replacement('RULE', 'edited')]);
    });

    it('takes the slow one if its version is the newer', async () => {
      const finishSlowFetch = fetchSlowly({ SELECTOR: served('newer', 300) });
      await fetchAtOnce({ SELECTOR: served('older', 200) });

      expect(await finishSlowFetch()).toStrictEqual([replacement('SELECTOR', 'newer')]);
      expect(polledVersion('SELECTOR')).toBe('newer,300');
    });
  });

  it('takes an older time when there was no race, as from a clock that was set back', async () => {
    expect(await fetchAtOnce({ SELECTOR: served('next', 1) })).toStrictEqual([replacement('SELECTOR', 'next')]);
    expect(polledVersion('SELECTOR')).toBe('next,1');
  });
});
