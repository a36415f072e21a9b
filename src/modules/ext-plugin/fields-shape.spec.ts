import { builtInPlugins } from '../../plugins/built-in.js';
import { faultOfFields } from './fields-shape.js';

const endless = { kind: 'list' };
endless.item = endless;

describe('faultOfFields', () => {
  it("finds none in the built-in plugins' fields", () => {
    expect(builtInPlugins().flatMap(({ fields }) => faultOfFields(fields) ?? [])).toStrictEqual([]);
  });

  it.each([
    [['a'], /^fields must be an object whose keys are among config, selector, rule/],
    [{ rules: {} }, /^fields must be an object/],
    [{ rule: null }, /^fields.rule must be an object/],
    [{ rule: { a: { kind: 'string' } } }, /^fields.rule.a.kind must be one of text, number/],
    [{ rule: { a: { kind: 'choice' } } }, /^fields.rule.a.choices must be a list of text/],
    [{ rule: { a: { kind: 'number', choices: 1 } } }, /^fields.rule.a.choices must be a list of numbers/],
    [{ config: { a: { kind: 'list', item: { kind: 'object' } } } }, /^fields.config.a.item.fields must be an object/],
    [{ rule: { a: endless } }, /nested more than 16 levels deep$/],
  ])('names the fault of case %#', (fields, message) => {
    expect(faultOfFields(fields)).toMatch(message);
  });
});
