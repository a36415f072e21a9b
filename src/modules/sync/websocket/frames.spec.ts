import fc from 'fast-check';
import { anyFrame, SEED } from '#test/support/sync/arbitraries.js';
import { NAMESPACE } from '#test/support/sync/records.js';
import { FieldError } from '../../../core/model/fields.js';
import { runAtOnce } from '../../../core/work.js';
import { changesOf, parseFrame } from './frames.js';

describe('parseFrame and changesOf', () => {
  it('any frame gives changes or a FieldError', () => {
    const outcomes = new Set();
    const property = fc.property(anyFrame, (text) => {
      try {
        const parsed = runAtOnce(parseFrame(text, NAMESPACE));
        for (const { op } of parsed.kind === 'data' ? changesOf(parsed) : []) outcomes.add(op);
      } catch (error) {
        if (!(error instanceof FieldError)) throw error;
        outcomes.add('refused');
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 3000 });
    expect([...outcomes].sort()).toStrictEqual(['delete', 'refused', 'replace', 'upsert']);
  });
});
