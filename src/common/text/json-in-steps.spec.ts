import fc from 'fast-check';
import { runAtOnce } from '../../core/work.js';
import { parseJsonInSteps } from './json-in-steps.js';

function outcomeOf(parse) {
  try {
    return JSON.stringify(parse());
  } catch (error) {
    return error.name;
  }
}

const expectAsJsonParse = (text, batchLength) =>
  expect(outcomeOf(() => runAtOnce(parseJsonInSteps(text, batchLength)))).toBe(outcomeOf(() => JSON.parse(text)));

describe('parseJsonInSteps', () => {
  it.each(['[1,]', '[,1]', '[1,,2]', '[ ]', '[1}', '[[1]', '["]', '{"a":[1],"a":[2]}', '{"__proto__":[1]}', '[1][2]'])(
    'reads %s as JSON.parse does',
    (text) => expectAsJsonParse(text, 0),
  );

  it('agrees with JSON.parse on any value, whole or damaged', () => {
    const damage = fc.constantFrom('', ...'[]{}",\\: 1');
    const property = fc.property(fc.json(), fc.nat(), damage, fc.nat(1), fc.nat(12), (text, at, put, cut, batch) => {
      const index = at % text.length;
      expectAsJsonParse(text, batch);
      expectAsJsonParse(text.slice(0, index) + put + text.slice(index + cut), batch);
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });

  it('can pause after each item of a list inside maps', () => {
    const text = JSON.stringify({ data: { RULE: { data: Array.from({ length: 5000 }, (_, id) => ({ id })) } } });

    expect([...parseJsonInSteps(text)].length).toBeGreaterThanOrEqual(4999);
  });
});
