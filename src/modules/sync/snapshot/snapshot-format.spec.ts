import fc from 'fast-check';
import { SEED, spoiled } from '#test/support/sync/arbitraries.js';
import { GROUPS } from '../../../core/model/records.js';
import { parseSnapshot } from './snapshot-format.js';

describe('parseSnapshot', () => {
  it('any snapshot file is read whole or refused with a reason', () => {
    const records = Object.fromEntries(GROUPS.map((group) => [group, []]));
    const good = { version: 1, namespace: 'n', savedAt: 1, sources: [{ source: 'etcd', scope: '', records }] };
    const text = fc.oneof(spoiled(good).map(JSON.stringify), fc.json(), fc.string());
    const property = fc.property(text, (content) => {
      let snapshot;
      try {
        snapshot = parseSnapshot(content);
      } catch (error) {
        expect(error.message).toMatch(/^is damaged: |^has format version/);
        return;
      }
      for (const source of snapshot.sources) {
        for (const group of GROUPS) expect(source.records[group], group).toBeInstanceOf(Array);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 1000 });
  });
});
