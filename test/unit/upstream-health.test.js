import net from 'node:net';
import { assertHeard, startClient } from '../support/http-client.js';
import { Endpoint } from '#src/core/upstream/endpoint.js';
import { HealthRecord } from '#src/modules/upstream-check/health-record.js';
import { probe } from '#src/modules/upstream-check/probe.js';
import { UpstreamCheckExtras } from '#src/modules/upstream-check/upstream-check.config.js';
import { serve, startUpstream, until } from '../support/net.js';
import { startTlsUpstream } from '../support/tls-upstream.js';

/** `+` is a probe that passed or a verdict of healthy, `-` the opposite. The interval is 1000 ms. */
const HISTORIES = [
  { probes: '+-+-', verdicts: '+-+-', down: 1, up: 1 },
  { probes: '-', verdicts: '-', down: 3, up: 1 },
  { probes: '+--+---', verdicts: '++++++-', down: 3, up: 1 },
  { probes: '-+-++-', verdicts: '----+-', down: 1, up: 2 },
  { probes: '+---', verdicts: '+++-', down: 3, up: 1, everyMs: 999 },
  { probes: '+--', verdicts: '++-', down: 3, up: 1, everyMs: 2000 },
  { probes: '+-+', verdicts: '+-+', down: 0, up: 0 },
];

for (const { probes, verdicts, down, up, everyMs = 1000 } of HISTORIES) {
  test(`probes ${probes} every ${everyMs} ms, down after ${down} and up after ${up}, give ${verdicts}`, () => {
    const record = new HealthRecord({ interval: 1000, unhealthyThreshold: down, healthyThreshold: up });
    [...probes].forEach((result, i) => {
      const changed = record.add(result === '+' ? undefined : 'refused', i * everyMs);
      expect(record.healthy ? '+' : '-').toBe(verdicts[i]);
      expect(changed).toBe(verdicts[i] !== (verdicts[i - 1] ?? '+'));
    });
  });
}

async function probeOnce({ url }, options, settings) {
  const { dialer } = await startClient(settings);
  return probe(dialer, new Endpoint(new URL(url)), { timeoutMs: 20_000, ...options });
}

test('a TCP probe sends nothing, not even a TLS handshake', async () => {
  const received = [];
  const upstream = await serve(
    net.createServer((socket) => socket.on('close', () => received.push(socket.bytesRead)).resume()),
  );
  expect(await probeOnce({ url: `https://${upstream.address}` })).toBeUndefined();
  await until(() => expect(received).toStrictEqual([0]));
  upstream.stop();
  expect(await probeOnce(upstream)).toMatch(/ECONNREFUSED/);
});

test('an HTTP probe passes on 2xx and 3xx, and fails on any other answer or on none', async () => {
  const respond = ({ url }, response) => url === '/never' || response.writeHead(Number(url.slice(1))).write('endless');
  const upstream = await startUpstream('A', { respond });
  for (const path of ['/200', '/302']) expect(await probeOnce(upstream, { path })).toBeUndefined();
  for (const path of ['/404', '/503']) expect(await probeOnce(upstream, { path })).toMatch(/answered with [45]0/);
  expect(await probeOnce(upstream, { path: '/never', timeoutMs: 30 })).toMatch(/timeout of 30 ms/);
  expect(upstream.seen[0].headers.host).toBe(upstream.address);
  await until(() => expect(upstream.sockets.size).toBe(0));
});

test('an HTTP probe of an https upstream trusts what the client trusts', async () => {
  const upstream = await startTlsUpstream();
  expect(await probeOnce(upstream, { path: '/' })).toMatch(/unable to/);
  const ssl = { useInsecureTrustManager: true, defaultConfigurationType: 'H2' };
  expect(await probeOnce(upstream, { path: '/' }, { ssl })).toBeUndefined();
});

test('a probe path that could not be sent is refused', () => {
  const check = (path) => Object.assign(new UpstreamCheckExtras(), { path }).check();
  for (const path of ['health', '/a b', '/健康'])
    assertHeard(check(path)[0], { key: 'path', message: /starts with \// });
  expect(check('/health?deep=1')).toStrictEqual([]);
});
