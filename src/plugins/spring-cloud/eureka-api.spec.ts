import { parseServices } from './eureka-api.js';

describe('parseServices', () => {
  it("Eureka's list gives the instances that are up and have an address", () => {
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
});
