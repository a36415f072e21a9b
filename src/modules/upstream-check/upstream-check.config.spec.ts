import { UpstreamCheckExtras } from './upstream-check.config.js';

describe('UpstreamCheckExtras', () => {
  const check = (path) => Object.assign(new UpstreamCheckExtras(), { path }).check();

  it.each(['health', '/a b', '/健康'])('refuses the probe path %s, which could not be sent', (path) => {
    expect(check(path)[0]).toMatchObject({ key: 'path', message: expect.stringMatching(/starts with \//) });
  });

  it('takes a probe path with a query', () => {
    expect(check('/health?deep=1')).toStrictEqual([]);
  });
});
