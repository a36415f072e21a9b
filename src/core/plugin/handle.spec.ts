import { Fields } from '../model/fields.js';
import { Handle } from './handle.js';

const INNER = { size: { kind: 'number', default: 7 } };
const DECLARED = {
  uri: { kind: 'text', default: '/a' },
  count: { kind: 'number', default: 3 },
  limit: { kind: 'number' },
  on: { kind: 'flag', default: true },
  mode: { kind: 'choice', choices: ['a', 'b', 'c'], default: 'b' },
  grade: { kind: 'number', choices: [0, 1] },
  pool: { kind: 'object', fields: INNER },
  pools: { kind: 'list', item: { kind: 'object', fields: INNER } },
};

const handleOf = (value) => new Handle(new Fields(value, 'handle'), DECLARED);
const valuesOf = (handle) => [
  handle.text('uri'),
  handle.number('count'),
  handle.number('limit'),
  handle.flag('on'),
  handle.choice('mode'),
  handle.object('pool').number('size'),
];

describe('Handle', () => {
  it('takes the declared default for a field that is absent or null, and tells the two apart', () => {
    const nulls = handleOf(Object.fromEntries(Object.keys(DECLARED).map((name) => [name, null])));
    expect(valuesOf(handleOf({}))).toStrictEqual(['/a', 3, undefined, true, 'b', 7]);
    expect(valuesOf(nulls)).toStrictEqual(valuesOf(handleOf({})));
    expect([nulls.isNull('uri'), handleOf({}).isNull('uri')]).toStrictEqual([true, false]);
  });

  it('keeps empty text, zero and false, and gives no choice for an unknown one', () => {
    const handle = handleOf({ uri: '', count: '0', limit: 0, on: 'false', mode: 'z', pool: { size: 0 } });
    expect(valuesOf(handle)).toStrictEqual(['', 0, 0, false, undefined, 0]);
    expect(handleOf({ mode: '' }).choice('mode')).toBe('b');
  });

  it('checks a value only when it is read, and names its place', () => {
    const [good, bad] = handleOf({ pools: [{}, { size: 'x' }] }).objects('pools');
    expect(good.number('size')).toBe(7);
    expect(() => bad.number('size')).toThrow('handle.pools[1].size must be a number');
  });

  it('lists the choices in an error', () => {
    expect(handleOf({}).wrong('mode').message).toBe('handle.mode must be one of a, b, c');
    expect(handleOf({}).slip('grade').message).toBe('handle.grade must be 0 or 1');
  });
});
