import fc from 'fast-check';
import { stringify } from 'yaml';
import { mangled } from '#test/support/mangle.js';
import { parseStrictYaml } from './strict-yaml.js';
import { TreeBuilder } from './tree-builder.js';
import { checkLimitsOnTokens, mayHoldMoreThan } from './yaml-limits.js';

const check = (text, maxValues) => () => checkLimitsOnTokens(text, new TreeBuilder('f', text, maxValues));

/** The builder's own count, or 0 for a text that it does not take. */
function valuesIn(text) {
  const builder = new TreeBuilder('f', text, Infinity);
  try {
    const trees = parseStrictYaml(text, builder) ?? [];
    builder.stopOnFaults();
    return trees.length === 1 ? trees[0].size : 0;
  } catch {
    return 0;
  }
}

const FORMS = [
  'a: [b: 1, "c": [], {d, e: f}, ]\n? g\n: h\ni:\n- - j\n  - k: l\n-\n',
  '---\na: |\n  - [x, y]: z\nb: "1, 2: [3]" # - c, d\ne: f,g-h:i\n...\n',
  Array.from({ length: 70 }, (_, index) => `k${index}: |\n  text\n`).join(''),
];

describe('the limits on tokens', () => {
  it('count the values of YAML and JSON exactly', () => {
    const spellings = [
      (value) => JSON.stringify(value),
      (value) => JSON.stringify(value, null, '\t'),
      (value) => stringify(value, { aliasDuplicateObjects: false }),
    ];
    const generated = fc.tuple(fc.jsonValue(), fc.constantFrom(...spellings)).map(([value, spell]) => spell([value]));
    const property = fc.property(generated, (text) => {
      const values = valuesIn(text);
      fc.pre(values > 0);
      expect(check(text, values)).not.toThrow();
      expect(check(text, values - 1)).toThrow(/more than \d+ values/);
      expect(mayHoldMoreThan(text, values - 1)).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 300, examples: FORMS.map((text) => [text]) });
  });

  it('never refuse a damaged text that the builder allows', () => {
    const property = fc.property(mangled(FORMS), (text) => {
      const values = valuesIn(text);
      fc.pre(values > 0);
      expect(check(text, values)).not.toThrow();
    });
    fc.assert(property, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  });

  it.each(['[', '{"a":', '- ', '? '])('stop at the 65th level of %j, and name its line', (level) => {
    expect(check(`#\n${level.repeat(64)}`, 1000)).not.toThrow();
    expect(check(`#\n${level.repeat(65)}`, 1000)).toThrow('f:2: nested more than 64 levels deep');
  });
});
