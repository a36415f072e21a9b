import { stringify } from 'yaml';
import { compile, EXAMPLES, V1 } from '#test/support/routes-text.js';
import { toLongForm } from './to-long-form.js';

describe('toLongForm', () => {
  it('the long form of any records compiles back to them, as YAML and as JSON', () => {
    for (const text of [V1, ...EXAMPLES]) {
      const { records } = compile(text);
      for (const write of [stringify, JSON.stringify]) {
        expect(compile(write(toLongForm(records)).split('${').join('$${')).records).toStrictEqual(records);
      }
    }
  });
});
