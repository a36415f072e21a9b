import http2 from 'node:http2';
import net from 'node:net';
import { startClient } from '#test/support/http-client.js';
import { serve, startUpstream, until } from '#test/support/net.js';
import { startTlsUpstream } from '#test/support/tls-upstream.js';
import { Endpoint } from '../../core/upstream/endpoint.js';
import { probe } from './probe.js';

async function probeOnce({ url }, options, settings) {
  const { dialer } = await startClient(settings);
  return probe(dialer, new Endpoint(new URL(url)), { timeoutMs: 20_000, ...options });
}

describe('probe', () => {
  it('a TCP probe sends nothing, not even a TLS handshake', async () => {
    const received = [];
    const upstream = await serve(
      net.createServer((socket) => socket.on('close', () => received.push(socket.bytesRead)).resume()),
    );
    expect(await probeOnce({ url: `https://${upstream.address}` })).toBeUndefined();
    await until(() => expect(received).toStrictEqual([0]));
    upstream.stop();
    expect(await probeOnce(upstream)).toMatch(/ECONNREFUSED/);
  });

  it('an HTTP probe passes on 2xx and 3xx, and fails on any other answer or on none', async () => {
    const respond = ({ url }, response) =>
      url === '/never' || response.writeHead(Number(url.slice(1))).write('endless');
    const upstream = await startUpstream('A', { respond });
    for (const path of ['/200', '/302']) expect(await probeOnce(upstream, { path })).toBeUndefined();
    for (const path of ['/404', '/503']) expect(await probeOnce(upstream, { path })).toMatch(/answered with [45]0/);
    expect(await probeOnce(upstream, { path: '/never', timeoutMs: 30 })).toMatch(/timeout of 30 ms/);
    expect(upstream.seen[0].headers.host).toBe(upstream.address);
    await until(() => expect(upstream.sockets.size).toBe(0));
  });

  it('an HTTP probe of an h2c upstream speaks HTTP/2', async () => {
    const respond = ({ url }, response) =>
      url === '/reset' ? response.stream.close() : response.writeHead(Number(url.slice(1))).write('endless');
    const { address, sockets } = await serve(http2.createServer(respond));
    const upstream = { url: `h2c://${address}` };
    expect(await probeOnce(upstream, { path: '/200' })).toBeUndefined();
    expect(await probeOnce(upstream, { path: '/503' })).toMatch(/answered with 503/);
    expect(await probeOnce(upstream, { path: '/reset' })).toMatch(/no answer/);
    await until(() => expect(sockets.size).toBe(0));
    const http1 = await startUpstream('A');
    expect(await probeOnce({ url: `h2c://${http1.address}` }, { path: '/' })).toMatch(
      /Protocol error|no answer|ECONNRESET/,
    );
  });

  it('an HTTP probe of an https upstream trusts what the client trusts', async () => {
    const upstream = await startTlsUpstream();
    expect(await probeOnce(upstream, { path: '/' })).toMatch(/unable to/);
    const ssl = { useInsecureTrustManager: true, defaultConfigurationType: 'H2' };
    expect(await probeOnce(upstream, { path: '/' }, { ssl })).toBeUndefined();
  });
});
