import { inspect } from 'node:util';
import { Secret } from './secret.js';

describe('Secret', () => {
  it('shows nothing when it is printed', () => {
    expect(inspect(new Secret('hush'), { showHidden: true })).toBe('Secret {}');
  });
});
