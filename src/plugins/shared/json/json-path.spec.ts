import { compileJsonPath } from './json-path.js';
import { parseJson } from './parse-json.js';
import { writeJson } from './write-json.js';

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

describe('compileJsonPath', () => {
  it.each(Object.entries(PATHS))('finds the values of %s', (path, expected) => {
    const found = compileJsonPath(path, 'path')(STORE).map(({ value }) => writeJson(value));
    expect(found.join()).toBe(expected);
  });

  it.each(['', '$.', '$[', '$[a]', '$.a b', '$[?(@.a ==)]', '$[?(@.a)', '$.a.length()'])(
    'says where %j does not parse',
    (path) => {
      expect(() => compileJsonPath(path, 'path')).toThrow(/path: expected .* at character \d+/);
    },
  );
});
