import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until, unusedPort } from '../support/net.js';

describe('choosing an upstream', () => {
  let a, b, dead, routes;

  beforeAll(async () => {
    [a, b] = [await startUpstream('A'), await startUpstream('B')];
    dead = `http://${LOOPBACK}:${await unusedPort()}`;
    const route = (name, upstreams, divide) => ({ path: `/${name}`, upstreams, plugins: { divide } });
    const deadGray = [a.url, { url: dead, gray: true }];
    routes = {
      routes: [
        route('gray', [dead, { url: b.url, gray: true }], { retry: 0 }),
        route('retried', deadGray, { retry: 1 }),
        route('once', deadGray, { retry: 0 }),
        route('drained', [a.url, { url: b.url, weight: 0 }], { loadBalance: 'leastActive' }),
        route('hash', [a.url, b.url, ...[1, 2, 3, 4, 5].flatMap((n) => [`${a.url}/${n}`, `${b.url}/${n}`])], {
          loadBalance: 'hash',
        }),
      ],
    };
  });

  /** The different answers that 40 clients behind one proxy get. */
  async function answersOf(gateway, path) {
    const ask = (_, n) => gateway.answer(path, { headers: { 'x-forwarded-for': `203.0.113.${n}` } });
    return [...new Set(await Promise.all(Array.from({ length: 40 }, ask)))].sort();
  }

  describe('with ejection', () => {
    let gateway;

    beforeAll(async () => {
      const settings = { 'yugate.upstreamCheck.ejectAfterFailures': 2, 'yugate.upstreamCheck.ejectMs': 600_000 };
      gateway = await startGateway({ settings, routes });
    });

    it('a retry leaves a dead gray upstream for the others, and so does all traffic once it is ejected', async () => {
      expect(await gateway.answer('/retried')).toBe('A');
      expect(await gateway.answer('/once')).toBe(500);
      expect(await answersOf(gateway, '/once')).toStrictEqual(['A']);
    });

    it('an upstream of weight 0 gets only the requests that name it', async () => {
      expect(await answersOf(gateway, '/drained')).toStrictEqual(['A']);
      expect(await gateway.answer('/drained', { headers: { 'specify-domain': b.address } })).toBe('B');
    });

    it("hash spreads a trusted proxy's clients", async () => {
      expect(await answersOf(gateway, '/hash')).toStrictEqual(['A', 'B']);
    });
  });

  it('with probes and no trusted proxy, standby upstreams are probed too, and hash goes by the peer', async () => {
    const probes = { 'shenyu.upstreamCheck.enabled': true, 'shenyu.upstreamCheck.interval': 30 };
    const kept = routes.routes.filter(({ path }) => ['/gray', '/hash'].includes(path));
    const gateway = await startGateway({
      settings: { ...probes, 'shenyu.upstreamCheck.timeout': 20_000, 'yugate.trustedProxies': 'none' },
      routes: { routes: kept },
    });
    const standby = expect.objectContaining({ origin: dead, healthy: false });
    await until(async () => expect((await gateway.status()).upstreams).toContainEqual(standby));
    expect(await answersOf(gateway, '/gray')).toStrictEqual(['B']);
    expect(await answersOf(gateway, '/hash')).toHaveLength(1);
  });
});
