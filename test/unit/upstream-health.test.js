import assert from 'node:assert/strict';
import net from 'node:net';
import { test } from 'node:test';
import { assertHeard, startClient } from '../support/http-client.js';
import { Endpoint } from '#dist/core/upstream/endpoint.js';
import { HealthRecord } from '#dist/modules/upstream-check/health-record.js';
import { probe } from '#dist/modules/upstream-check/probe.js';
import { UpstreamCheckExtras } from '#dist/modules/upstream-check/upstream-check.config.js';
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
      assert.equal(record.healthy ? '+' : '-', verdicts[i]);
      assert.equal(changed, verdicts[i] !== (verdicts[i - 1] ?? '+'));
    });
  });
}

async function probeOnce(t, { url }, options, settings) {
  const { dialer } = await startClient(t, settings);
  return probe(dialer, new Endpoint(new URL(url)), { timeoutMs: 20_000, ...options });
}

test('a TCP probe sends nothing, not even a TLS handshake', async (t) => {
  const received = [];
  const upstream = await serve(
    t,
    net.createServer((socket) => socket.on('close', () => received.push(socket.bytesRead)).resume()),
  );
  assert.equal(await probeOnce(t, { url: `https://${upstream.address}` }), undefined);
  await until(() => assert.deepEqual(received, [0]));
  upstream.stop();
  assert.match(await probeOnce(t, upstream), /ECONNREFUSED/);
});

test('an HTTP probe passes on 2xx and 3xx, and fails on any other answer or on none', async (t) => {
  const respond = ({ url }, response) => url === '/never' || response.writeHead(Number(url.slice(1))).write('endless');
  const upstream = await startUpstream(t, 'A', { respond });
  for (const path of ['/200', '/302']) assert.equal(await probeOnce(t, upstream, { path }), undefined);
  for (const path of ['/404', '/503']) assert.match(await probeOnce(t, upstream, { path }), /answered with [45]0/);
  assert.match(await probeOnce(t, upstream, { path: '/never', timeoutMs: 30 }), /timeout of 30 ms/);
  assert.equal(upstream.seen[0].headers.host, upstream.address);
  await until(() => assert.equal(upstream.sockets.size, 0));
});

test('an HTTP probe of an https upstream trusts what the client trusts', async (t) => {
  const upstream = await startTlsUpstream(t);
  assert.match(await probeOnce(t, upstream, { path: '/' }), /unable to/);
  const ssl = { useInsecureTrustManager: true, defaultConfigurationType: 'H2' };
  assert.equal(await probeOnce(t, upstream, { path: '/' }, { ssl }), undefined);
});

test('a probe path that could not be sent is refused', () => {
  const check = (path) => Object.assign(new UpstreamCheckExtras(), { path }).check();
  for (const path of ['health', '/a b', '/健康'])
    assertHeard(check(path)[0], { key: 'path', message: /starts with \// });
  assert.deepEqual(check('/health?deep=1'), []);
});
