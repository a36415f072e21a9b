import { startUpstream } from '#test/support/net.js';
import { fetchServices, parseServices, redirectedZone } from './eureka-api.js';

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

describe('fetchServices', () => {
  const instance = { status: 'UP', hostName: 'a', port: { $: 80 }, vipAddress: 'orders' };
  const list = JSON.stringify({ applications: { application: { instance } } });

  /** Redirects what is asked of the zone `/old/`, and answers the rest. */
  const startEureka = (location, status = 302) =>
    startUpstream('E', {
      respond: ({ url }, response) =>
        url.startsWith('/old/') ? response.writeHead(status, { location }).end() : response.end(list),
    });
  const fetchFrom = ({ address }, path = 'apps/') =>
    fetchServices(new URL(`http://user:hush@${address}/old/`), path, new AbortController().signal);
  const asked = ({ seen }) => seen.map(({ url, headers }) => [url, headers.authorization]);
  const BASIC = `Basic ${btoa('user:hush')}`;

  it.each([301, 302, 307, 308])('follows a %d on the same server, with its credentials', async (status) => {
    const eureka = await startEureka('/eureka/v2/apps/', status);
    expect([...(await fetchFrom(eureka)).keys()]).toStrictEqual(['ORDERS']);
    expect(asked(eureka)).toStrictEqual([
      ['/old/apps/', BASIC],
      ['/eureka/v2/apps/', BASIC],
    ]);
  });

  it('asks another server the same question, without the credentials', async () => {
    const other = await startEureka();
    await fetchFrom(await startEureka(`${other.url}/eureka/apps`), 'apps/delta');
    expect(asked(other)).toStrictEqual([['/eureka/apps/delta', undefined]]);
  });

  it('gives up on a loop', async () => {
    const eureka = await startEureka('/old/apps/');
    await expect(fetchFrom(eureka)).rejects.toThrow('it redirected 10 times in a row');
    expect(eureka.seen).toHaveLength(10);
  });

  it.each([
    ['/login', /something other than/],
    ['ftp://eureka.test/apps/', /something other than/],
    ['http://eureka.test/apps/', /from https to http/],
  ])('refuses a redirect to %s', (location, message) => {
    const zone = new URL('https://eureka.test/eureka/');
    expect(() => redirectedZone(location, zone, zone)).toThrow(message);
  });
});
