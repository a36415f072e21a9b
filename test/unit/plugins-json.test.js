import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseForm, writeForm } from '#src/plugins/param-mapping/form-document.js';
import { compileJsonPath } from '#src/plugins/shared/json/json-path.js';
import { parseJson } from '#src/plugins/shared/json/parse-json.js';
import { javaText, writeJson } from '#src/plugins/shared/json/write-json.js';

const SEEDED = { seed: 6, numRuns: 300 };

test('JSON comes back as the built-in writer gives it, however it was spaced', () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2), (value, indent) => {
    expect(writeJson(parseJson(JSON.stringify(value, null, indent)))).toBe(JSON.stringify(value));
  });
  fc.assert(property, SEEDED);
});

test('text that is not JSON has no value', () => {
  for (const text of ['', '{', '[1,]', "{'a':1}", '01', '"a', '1 2', 'NaN']) expect(parseJson(text)).toBeUndefined();
});

test('values read as Java prints them', () => {
  const json = parseJson('["a",null,true,1,1.50,1e2,1e7,0.0001,-0.0,-0,{"k":[]}]');
  expect(javaText(json)).toBe('[a, null, true, 1, 1.5, 100.0, 1.0E7, 1.0E-4, -0.0, 0, {k=[]}]');
});

const STORE = parseJson(`{"limit":10,"a.b":0,"books":[
  {"id":1,"price":8,"tags":["x"],"name":"Alpha"},
  {"id":2,"price":12.5,"tags":["x","y"],"isbn":null},
  {"id":9007199254740993,"price":30,"tags":[],"name":"beta"}]}`);

const PATHS = {
  limit: '10',
  "$['a.b']": '0',
  '$.books[0,-2].id': '1,2',
  '$.books[:2].id': '1,2',
  '$.books[-1:].price': '30',
  '$.books.*.tags[1]': '"y"',
  '$..price': '8,12.5,30',
  '$..books..tags[0]': '"x","x"',
  '$.books[9].id': '',
  '$.limit.deeper': '',
  "$.books[?(@.id == '1')].price": '8',
  "$.books[?(@.id === '1')].price": '',
  "$.books[?(@.id != '1')].price": '12.5,30',
  '$.books[?(@.isbn)].id': '2',
  '$.books[?(!@.name)].id': '2',
  '$.books[?(@.price < $.limit)].id': '1',
  '$.books[?(@.id == 9007199254740992)].price': '',
  '$.books[?(@.id == 9007199254740993)].price': '30',
  "$.books[?(@.price > 10 && (@.name == 'beta' || @.id != 2))].price": '30',
  '$.books[?(@.name =~ /a.*/i)].id': '1',
  '$.books[?(@.id in [1, 2])].id': '1,2',
  '$.books[?(@.id nin [1, 2])].price': '30',
  "$.books[?(@.tags contains 'y')].id": '2',
  "$.books[?(@.tags subsetof ['x'])].price": '8,30',
  "$.books[?(@.tags anyof ['y', 'z'])].id": '2',
  "$.books[?(@.tags noneof ['x'])].price": '30',
  '$.books[?(@.tags size 2)].id': '2',
  '$.books[?(@.tags empty true)].price': '30',
  '$.books[?(@.tags.length() >= 1)].id': '1,2',
};

test('a JSONPath finds its values', () => {
  for (const [path, expected] of Object.entries(PATHS)) {
    const found = compileJsonPath(path, 'path')(STORE).map(({ value }) => writeJson(value));
    expect(found.join(), path).toBe(expected);
  }
});

test('a JSONPath that does not parse says where', () => {
  for (const path of ['', '$.', '$[', '$[a]', '$.a b', '$[?(@.a ==)]', '$[?(@.a)', '$.a.length()']) {
    expect(() => compileJsonPath(path, 'path'), path).toThrow(/path: expected .* at character \d+/);
  }
});

test('a form keeps every byte of its values', () => {
  const escaped = (bytes) => Buffer.from(bytes).toString('hex').replace(/../g, '%$&');
  const property = fc.property(fc.uint8Array(), (bytes) => {
    const written = String(writeForm(parseForm(Buffer.from(`a=${escaped(bytes)}`))));
    expect(Buffer.from(unescape(written.slice(2).replaceAll('+', ' ')), 'latin1')).toStrictEqual(Buffer.from(bytes));
  });
  fc.assert(property, SEEDED);
});
