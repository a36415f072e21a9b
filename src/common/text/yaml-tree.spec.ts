import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ROOT } from '#test/support/gateway.js';
import { mangled } from '#test/support/mangle.js';
import { ConfigError } from '../config-error.js';
import { parseLenientYaml } from './lenient-yaml.js';
import { parseStrictYaml } from './strict-yaml.js';
import { TreeBuilder } from './tree-builder.js';
import { isNull, parseYaml } from './yaml-tree.js';

const SEEDS = [
  ...['application.yml', 'routes.yml'].map((name) => readFileSync(join(ROOT, 'config', name), 'utf8')),
  "a: &a { b: [1, \"2\\n\", '3'''], c: ~ }\nd:\n  <<: *a\n  e: |\n    x\n    y\n  f: >-\n    x\n    y\n---\ng:\n- h: i\n  j: k\n    l\n",
];

function treesBy(parse, text) {
  const builder = new TreeBuilder('f', text, 1000);
  try {
    const trees = parse(text, builder);
    builder.stopOnFaults();
    return trees?.filter((tree) => !isNull(tree));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
  }
}

function plain(tree) {
  if (tree.kind === 'scalar') return tree.quoted ? [tree.text] : tree.text;
  return tree.kind === 'list'
    ? { items: tree.items.map(plain) }
    : new Map([...tree.entries].map(([key, each]) => [key, plain(each)]));
}

describe('the strict and the lenient YAML parser', () => {
  it('both parsers give the same values and lines', () => {
    for (const text of SEEDS) {
      expect(treesBy(parseStrictYaml, text).length).toBeGreaterThan(0);
      expect(treesBy(parseStrictYaml, text)).toStrictEqual(treesBy(parseLenientYaml, text));
    }
  });

  it('they agree on any damaged text that both take', () => {
    const property = fc.property(mangled(SEEDS), (text) => {
      const [strict, lenient] = [parseStrictYaml, parseLenientYaml].map((parse) => treesBy(parse, text));
      fc.pre(strict !== undefined && lenient !== undefined);
      expect(strict.map(plain)).toStrictEqual(lenient.map(plain));
    });
    fc.assert(property, { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  });
});

describe('parseYaml', () => {
  it('a closing bracket need not be indented, and core tags are read', () => {
    const [tree] = parseYaml('f', 'a: [\n  1,\n]\nb: !!str null\n', 100);
    expect(plain(tree)).toStrictEqual(
      new Map([
        ['a', { items: ['1'] }],
        ['b', ['null']],
      ]),
    );
  });

  it.each([
    ['{\n"a": "x"\n"b": 2}', '3: not valid JSON: a comma or a closing bracket is missing'],
    ['{\n"a": [1,\n2}', '3: not valid JSON: a comma or a closing bracket is missing'],
    ['{\n"a": {"b": 1}', '2: not valid JSON: the text ends before every bracket is closed'],
    [
      '{\n"a": "hunter2,\n"b": 2}',
      '2: not valid JSON: a closing quote is missing, or a string holds a line break or a tab',
    ],
    ['{\n"a": "\\d"}', '2: not valid JSON: unknown escape in a string; write a backslash as \\\\'],
    ['{"a": 1}\n}', '2: not valid JSON: there is more text after the last closing bracket'],
    ['// mine\n{\n"a": 1}', '1: not valid JSON: JSON has no comments'],
    ['{\n"a": @hunter2}', '2: not valid JSON: a value is expected, and text needs double quotes'],
  ])("a JSON file's fault speaks of JSON: %j", (text, fault) => {
    expect(() => parseYaml('f.json', text, 100)).toThrow(new ConfigError([`f.json:${fault}`]));
  });
});
