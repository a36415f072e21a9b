// What the tests of the limiters, the cache and springCloud share.
import { startGateway } from './gateway.js';
import { startUpstream, until } from './net.js';
import { addRoute, usePlugin } from './routes.js';

/** Too slow to refill during a test. */
export const TRICKLE = 0.001;

/**
 * An upstream that the last segment of the path steers: `hold` waits in `held`, `stall` never ends its body, `reset` drops
 * the connection, and a number is the status. Otherwise the body is the number of the call.
 */
export async function startSteeredUpstream() {
  const held = [];
  const respond = ({ url }, response) => {
    const last = url.split('/').at(-1);
    if (last === 'hold') return held.push(response);
    if (last === 'stall') return response.write('the start');
    if (last === 'reset') return response.destroy();
    response.writeHead(Number(last) || 200, { 'content-type': 'text/plain' }).end(`call ${upstream.seen.length}`);
  };
  const upstream = await startUpstream('A', { respond });
  return {
    ...upstream,
    untilHeld: (count) => until(() => expect(held).toHaveLength(count)),
    release: () => held.splice(0).forEach((response) => response.end('released')),
    callsTo: (prefix) => upstream.seen.filter(({ url }) => url.startsWith(`${prefix}/`)).length,
  };
}

let nextPrefix = 1;

/** Gateways that send everything to one steered upstream. `apply` puts a plugin on a new prefix of them all. */
export async function startScene({ gateways: count = 1, workers = 1, settings } = {}) {
  const upstream = await startSteeredUpstream();
  const start = () => startGateway({ settings: { 'shenyu.netty.http.workerCount': workers, ...settings } });
  const gateways = await Promise.all(Array.from({ length: count }, start));
  for (const gateway of gateways) await addRoute(gateway, '/**', upstream);
  const apply = async (plugin, handle, options = {}) => {
    const id = `p${nextPrefix++}`;
    const records = { ...options, rule: { id }, selector: { id, ...options.selector } };
    for (const gateway of gateways) await usePlugin(gateway, plugin, `/${id}/**`, handle, records);
    return `/${id}`;
  };
  /** Sends `total` requests at once, to the gateways in turn, and counts each status. */
  const burst = async (path, total) => {
    const replies = await Promise.all(Array.from({ length: total }, (_, i) => gateways[i % count].http.get(path)));
    return replies.reduce((tally, { status }) => ({ ...tally, [status]: (tally[status] ?? 0) + 1 }), {});
  };
  return { upstream, gateways, gateway: gateways[0], apply, burst };
}

/** Fills `size` slots under `prefix`, sees the next requests get `refusal`, and sees the slots come back. */
export async function checkSlots({ upstream, burst }, prefix, size, refusal = 429) {
  const running = burst(`${prefix}/hold`, size);
  await upstream.untilHeld(size);
  expect(await burst(`${prefix}/x`, 4)).toStrictEqual({ [refusal]: 4 });
  upstream.release();
  expect(await running).toStrictEqual({ 200: size });
  await until(async () => expect(await burst(`${prefix}/x`, size)).toStrictEqual({ 200: size }));
}

/** Declares the tests of rateLimiter's four algorithms. `setting()` gives the `scene`, and the plugin's `config` if any. */
export function describeRateLimiter(setting) {
  describe('rateLimiter', () => {
    let scene, config;
    const limit = (handle) => scene.apply('rateLimiter', { replenishRate: TRICKLE, ...handle }, { config });

    beforeAll(() => {
      ({ scene, config } = setting());
    });

    describe.each([
      ['tokenBucket', 1000],
      ['leakyBucket', 1000],
      ['slidingWindow', 7000],
    ])('%s', (algorithmName, waitSeconds) => {
      it('admits one budget, and says when to come back', async () => {
        const prefix = await limit({ algorithmName, burstCapacity: 7 });
        expect(await scene.burst(`${prefix}/x`, 30)).toStrictEqual({ 200: 7, 429: 23 });
        expect(scene.upstream.callsTo(prefix)).toBe(7);

        const { headers } = await scene.gateway.http
          .get(`${prefix}/x`)
          .expect(429, { code: 429, message: 'You have been restricted, please try again later!' });
        expect(Number(headers['retry-after'])).toBeLessThanOrEqual(waitSeconds);
        expect(Number(headers['retry-after'])).toBeGreaterThan(waitSeconds - 120);
      });

      it('refills, also when the rate is above twice the capacity', async () => {
        const prefix = await limit({ algorithmName, replenishRate: 3, burstCapacity: 1 });
        await until(async () => expect(await scene.burst(`${prefix}/x`, 4)).toHaveProperty('429'));
        await until(() => scene.gateway.http.get(`${prefix}/x`).expect(200));
      });
    });

    it('requestCount is the cost', async () => {
      const prefix = await limit({ algorithmName: 'leakyBucket', burstCapacity: 7, requestCount: 3 });
      expect(await scene.burst(`${prefix}/x`, 5)).toStrictEqual({ 200: 2, 429: 3 });
    });

    it('concurrent counts running requests', async () => {
      await checkSlots(scene, await limit({ algorithmName: 'concurrent', burstCapacity: 3 }), 3);
    });

    it('each client has its own budget, which a forged header does not renew', async () => {
      const keyResolverName = 'REMOTE_ADDRESS_KEY_RESOLVER';
      const prefix = await limit({ algorithmName: 'tokenBucket', burstCapacity: 1, keyResolverName });
      const from = (client) => scene.gateway.http.get(`${prefix}/x`).set('x-forwarded-for', client);
      await from('192.0.2.1').expect(200);
      await from('192.0.2.2').expect(200);
      await from('192.0.2.1').expect(429);
      await from('192.0.2.3, 192.0.2.1').expect(429);
    });
  });
}

export async function markSpringCloud(gateway, prefix) {
  const metadata = { id: prefix, path: `${prefix}/**`, rpcType: 'springCloud', enabled: true };
  await gateway.keyed('/shenyu/meta/saveOrUpdate', metadata).expect(200);
}

/** Gives a prefix whose requests go to the service. */
export async function addService(gateway, selectorHandle, ruleHandle = {}) {
  const prefix = `/p${nextPrefix++}`;
  await markSpringCloud(gateway, prefix);
  const selector = { handle: JSON.stringify(selectorHandle) };
  await usePlugin(gateway, 'springCloud', `${prefix}/**`, { timeout: 20_000, ...ruleHandle }, { selector });
  return prefix;
}

/** Waits until six requests in a row get just these answers. */
export const untilServedBy = (gateway, prefix, expected) =>
  until(async () => {
    const answers = new Set();
    for (let i = 0; i < 6; i++) answers.add(await gateway.answer(`${prefix}/x`));
    expect([...answers].sort()).toStrictEqual(expected);
  }, 60_000);
