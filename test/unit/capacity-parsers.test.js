import assert from 'node:assert/strict';
import { Fields } from '#src/core/model/fields.js';
import { parseRedisSettings } from '#src/plugins/shared/redis/redis-settings.js';
import { parseServices } from '#src/plugins/spring-cloud/eureka-api.js';

const redis = (config) => parseRedisSettings(new Fields(config));

test('Redis addresses', () => {
  expect(redis({ url: ' ', mode: 'cluster' })).toBeUndefined();
  expect(redis({ url: 'a', mode: 'other' }).mode).toBe('standalone');
  expect(redis({ mode: 'cluster', url: 'a:1; [::1]:2;b;' }).nodes).toStrictEqual([
    { host: 'a', port: 1 },
    { host: '::1', port: 2 },
    { host: 'b', port: 6379 },
  ]);
});

test('bad Redis settings name the field and never the value', () => {
  for (const [config, field] of [
    [{ url: 'redis://:hush@a:1' }, 'url'],
    [{ url: 'a:70000' }, 'url'],
    [{ url: 'a:1;b:2' }, 'url'],
    [{ url: 'a:1', mode: 'sentinel' }, 'master'],
    [{ url: 'a:1', database: -1 }, 'database'],
  ]) {
    assert.throws(
      () => redis(config),
      ({ message }) => message.startsWith(`${field} must`) && !message.includes('hush'),
    );
  }
});

test("Eureka's list gives the instances that are up and have an address", () => {
  const up = { status: 'UP', hostName: 'a', port: { $: 80 }, vipAddress: 'orders' };
  const instance = [
    up,
    up,
    { ...up, hostName: '::1', vipAddress: 'orders, legacy' },
    { ...up, securePort: { $: 443, '@enabled': 'true' } },
    { ...up, hostName: 'down', status: 'DOWN' },
    { ...up, hostName: 'a/b' },
    { ...up, port: { $: 70_000 } },
    null,
  ];
  const services = parseServices(JSON.stringify({ applications: { application: { instance } } }));
  const urls = (name) => services.get(name).map(({ protocol, url }) => protocol + url);
  expect(urls('ORDERS')).toStrictEqual(['http://[::1]:80', 'https://a:443', 'http://a:80']);
  expect(urls('LEGACY')).toStrictEqual(['http://[::1]:80']);
  expect(() => parseServices('<html>')).toThrow(/not JSON/);
  expect(() => parseServices('{}')).toThrow(/not a list/);
});
