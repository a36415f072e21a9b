import { Fields } from '../../../core/model/fields.js';
import { parseRedisSettings } from './redis-settings.js';

const redis = (config) => parseRedisSettings(new Fields(config));

describe('parseRedisSettings', () => {
  it('reads the mode and the addresses', () => {
    expect(redis({ url: ' ', mode: 'cluster' })).toBeUndefined();
    expect(redis({ url: 'a', mode: 'other' }).mode).toBe('standalone');
    expect(redis({ mode: 'cluster', url: 'a:1; [::1]:2;b;' }).nodes).toStrictEqual([
      { host: 'a', port: 1 },
      { host: '::1', port: 2 },
      { host: 'b', port: 6379 },
    ]);
  });

  it.each([
    [{ url: 'redis://:hush@a:1' }, 'url'],
    [{ url: 'a:70000' }, 'url'],
    [{ url: 'a:1;b:2' }, 'url'],
    [{ url: 'a:1', mode: 'sentinel' }, 'master'],
    [{ url: 'a:1', database: -1 }, 'database'],
  ])('refuses %j, naming %s and never the value', (config, field) => {
    expect(() => redis(config)).toThrow(new RegExp(`^${field} must`));
    expect(() => redis(config)).not.toThrow('hush');
  });
});
