import fc from 'fast-check';
import { parseJson } from '../shared/json/parse-json.js';
import { Rendering } from './rendering.js';
import { compileTemplate } from './template.js';

const FAILED = '"[#ERROR EXPRESSION#]"';
const request = () => parseJson('{"method":"GET","json":{"n":2,"none":null,"list":[5,6]}}');
const render = (template) => compileTemplate(template)(new Rendering(request));
const samples = (template) => [...new Set(Array.from({ length: 300 }, () => render(template)))].sort();

const SHAPES = {
  '${double|1-2}': /^"1\.\d+"$/,
  '${double|10.5-11|￥%.2f}': /^"￥1[01]\.\d\d"$/,
  '${email}': /^"[a-z]{5,10}@[a-z]{3,8}\.(com|org|cn|com\.cn|top|edu|io)"$/,
  '${phone}': /^"1[3-9]\d{9}"$/,
  '${current}': /^"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"$/,
  '${current|HH\\|mm}': /^"\d\d\|\d\d"$/,
  '${array|{"a":${array|${int|1-9}|2}}|2}': /^\[\{"a":\[\d,\d]},\{"a":\[\d,\d]}]$/,
  '${expression|#double(1,2,"%.1f")}': /^[12]\.\d$/,
  '${expression|#nowDate()}': /^"\d{4}-\d\d-\d\d"$/,
  '${expression|#nowTime()}': /^"\d{4}-\d\d-\d\dT[\d:.]{12}"$/,
  '$ {bool} ${bool': /^\$ \{bool} \$\{bool$/,
};

const VALUES = {
  '1 + 2 * 3 - -1': '8',
  '7 / 2 + 7 % 2': '4',
  '7 / 2.0': '3.5',
  "'it''s ' + #req.json.n": '"it\'s 2"',
  "#req.method == 'GET' and not (1 gt 2) ? 'yes' : 'no'": '"yes"',
  "#req.json['absent'] ?: #req.json.list[1]": '6',
  '#req.json.none?.deeper': 'null',
  "{a: {1, true}, 'b c': {:}}": '{"a":[1,true],"b c":{}}',
  "#array('x', #req.json.n)": '["x","x"]',
};

// Each of these would reach code, or cannot be computed.
const BAD_EXPRESSIONS = [
  'T(java.lang.System).exit(0)',
  "new java.io.File('x')",
  'process.pid',
  '#req.constructor',
  '#req.method.length',
  "#req.json.list['constructor']",
  '#req.method.toString()',
  '#constructor()',
  '#req.method = 1',
  '1 / 0',
];

describe('compileTemplate', () => {
  it.each(Object.entries(SHAPES))('%s has its shape', (template, shape) => {
    for (const text of samples(template)) expect(text).toMatch(shape);
  });

  it('ranges and lists reach both ends', () => {
    expect(samples('${int|1-3}')).toStrictEqual(['1', '2', '3']);
    expect(samples('${bool}')).toStrictEqual(['false', 'true']);
    expect(samples('${list|[a\\,b,c+*?]}')).toStrictEqual(['"a,b"', '"c+*?"']);
    expect(samples("${expression|#oneOf(1,'a')}")).toStrictEqual(['"a"', '1']);
    expect(samples('${array|${int|0-1}|2}')).toStrictEqual(['[0,0]', '[0,1]', '[1,0]', '[1,1]']);
    for (const [name, letters] of Object.entries({ en: /^[a-z]+$/i, zh: /^\p{Script=Han}+$/u })) {
      const words = samples(`\${${name}|1-3}`).map((text) => JSON.parse(text));
      expect(words.every((word) => letters.test(word))).toBeTruthy();
      expect(new Set(words.map((word) => word.length))).toStrictEqual(new Set([1, 2, 3]));
    }
  });

  it.each(Object.entries(VALUES))('computes %s', (source, value) => {
    expect(render(`\${expression|${source}}`)).toBe(value);
  });

  it.each(['unknown', 'int|3-1', 'int|a', 'current|qq', ...BAD_EXPRESSIONS.map((text) => `expression|${text}`)])(
    '%s fails, and marks only its own place',
    (source) => {
      expect(render(`[\${${source}},\${int|1-1}]`)).toBe(`[${FAILED},1]`);
    },
  );

  it('any expression gives JSON', () => {
    const tokens = ['1', '.5', "'a'", '#req', '.json', '#int(', '#array(', ...'()[],+-*/?:!<', 'null', ' and '];
    const property = fc.property(fc.array(fc.constantFrom(...tokens), { maxLength: 7 }), (parts) => {
      expect(parseJson(render(`\${expression|${parts.join('')}}`))).toBeDefined();
    });
    fc.assert(property, { seed: 6, numRuns: 2000 });
  });
});
