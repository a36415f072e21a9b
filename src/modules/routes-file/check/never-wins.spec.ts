import { compile, routes, selectors, UP } from '#test/support/routes-text.js';
import { findNeverWinning } from './never-wins.js';

const when = (operator, value) => `conditions: [{ paramType: uri, operator: "${operator}", paramValue: "${value}" }]`;
const divide = (rest) => `plugin: divide, rules: [{}], ${rest}`;

// prettier-ignore
const NEVER_WINS = [
  ['the same path twice', routes(`name: a, path: /a/**, ${UP}`, `path: /a/**, ${UP}`), [/^f:3: routes\[1\]: it can never win for divide, as "a"/]],
  ['a wider path with a lower sort', routes(`path: /a/b, methods: GET, ${UP}`, `path: /a/*, sort: -1, ${UP}`), [/^f:2: /]],
  ['narrower paths and conditions', routes(`path: /**, ${UP}`, `path: /a/**, ${UP}`, `path: /a/**, methods: GET, ${UP}`), []],
  ['an earlier, wider selector', selectors(divide(when('match', '/a/**')), divide(when('=', '/a/b'))), [/^f:3: /]],
  ['a disabled rival', selectors(divide(`enabled: false, ${when('match', '/**')}`), divide(when('=', '/a'))), []],
  ['a deeper pattern than a star takes', selectors(divide(when('match', '/a/*')), divide(when('match', '/a/**'))), []],
  ['no conditions', selectors(divide('name: a')), [/has no conditions/]],
  ["a full selector's earlier rules", selectors('plugin: divide, type: full, rules: [{ name: a }, { name: b }]'), [/rules\[0\]: .*only its last rule/]],
];

describe('findNeverWinning', () => {
  it.each(NEVER_WINS)('judges %s', (_title, text, patterns) => {
    const { records, locate } = compile(text);
    expect(locate(findNeverWinning(records))).toStrictEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
  });
});
