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
    const replies = await Promise.all(Array.from({ length: total }, (_, i) => gateways[i % count].send(path)));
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

/** The four algorithms of rateLimiter, wherever `config` has them counted. */
export async function checkRateLimiter(scene, config) {
  const { gateway, upstream, burst } = scene;
  const limit = (handle) => scene.apply('rateLimiter', { replenishRate: TRICKLE, ...handle }, { config });

  for (const algorithmName of ['tokenBucket', 'leakyBucket', 'slidingWindow']) {
    await t.test(`${algorithmName} admits one budget, and says when to come back`, async () => {
      const prefix = await limit({ algorithmName, burstCapacity: 7 });
      expect(await burst(`${prefix}/x`, 30)).toStrictEqual({ 200: 7, 429: 23 });
      expect(upstream.callsTo(prefix)).toBe(7);
      const { json, headers } = await gateway.send(`${prefix}/x`);
      expect(json).toStrictEqual({ code: 429, message: 'You have been restricted, please try again later!' });
      const early = (algorithmName === 'slidingWindow' ? 7000 : 1000) - Number(headers['retry-after']);
      expect(early >= 0 && early < 120, headers['retry-after']).toBeTruthy();
    });

    await t.test(`${algorithmName} refills, also when the rate is above twice the capacity`, async () => {
      const prefix = await limit({ algorithmName, replenishRate: 3, burstCapacity: 1 });
      await until(async () => expect((await burst(`${prefix}/x`, 4))[429]).toBeTruthy());
      await until(async () => expect((await gateway.send(`${prefix}/x`)).status).toBe(200));
    });
  }

  await t.test('requestCount is the cost', async () => {
    const prefix = await limit({ algorithmName: 'leakyBucket', burstCapacity: 7, requestCount: 3 });
    expect(await burst(`${prefix}/x`, 5)).toStrictEqual({ 200: 2, 429: 3 });
  });

  await t.test('concurrent counts running requests', async () => {
    await checkSlots(scene, await limit({ algorithmName: 'concurrent', burstCapacity: 3 }), 3);
  });

  await t.test('each client has its own budget, which a forged header does not renew', async () => {
    const keyResolverName = 'REMOTE_ADDRESS_KEY_RESOLVER';
    const prefix = await limit({ algorithmName: 'tokenBucket', burstCapacity: 1, keyResolverName });
    const statuses = [];
    for (const client of ['192.0.2.1', '192.0.2.2', '192.0.2.1', '192.0.2.3, 192.0.2.1']) {
      statuses.push((await gateway.send(`${prefix}/x`, { headers: { 'x-forwarded-for': client } })).status);
    }
    expect(statuses).toStrictEqual([200, 200, 429, 429]);
  });
}

export async function markSpringCloud(gateway, prefix) {
  const metadata = { id: prefix, path: `${prefix}/**`, rpcType: 'springCloud', enabled: true };
  expect((await gateway.keyed('/shenyu/meta/saveOrUpdate', metadata)).status).toBe(200);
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
