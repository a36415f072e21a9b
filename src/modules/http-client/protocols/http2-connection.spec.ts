import { randomBytes } from 'node:crypto';
import { constants } from 'node:http2';
import https from 'node:https';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { certificates } from '#test/support/certificates.js';
import { tempFolder } from '#test/support/gateway.js';
import { assertHeard, startClient, STRATEGIES } from '#test/support/http-client.js';
import { serve, until } from '#test/support/net.js';
import { startTlsUpstream } from '#test/support/tls-upstream.js';

const { ca, server } = certificates();

describe.each(STRATEGIES)('HTTP/2 to an upstream, with the %s strategy', (strategy) => {
  const ssl = { trustedX509Certificates: ['ca.pem'], defaultConfigurationType: 'H2' };
  const startH2 = () => startClient({ strategy, dir: tempFolder({ 'ca.pem': ca }), ssl });

  it('falls back to HTTP/1.1', async () => {
    const plain = https.createServer({ key: server.key, cert: server.cert }, (request, response) =>
      response.end(request.httpVersion),
    );
    assertHeard(await (await startH2()).send(`https://${(await serve(plain)).address}`), { text: '1.1' });
  });

  it('carries targets, headers and bodies, many calls on one connection', async () => {
    const upstream = await startTlsUpstream({}, (request, response) => {
      const seen = [request.url, request.authority, request.headers['x-two']];
      request.pipe(response.writeHead(201, { 'x-seen': seen }));
    });
    const client = await startH2();
    const bytes = randomBytes(600_000);
    await client.send(upstream);
    const bodies = [[bytes], [bytes.subarray(0, 9), bytes.subarray(9)], Readable.from([bytes]), Readable.from([bytes])];
    const headers = ['X-Two', '\xe4', 'x-two', '2'];
    for (const heard of await Promise.all(
      bodies.map((body) => client.send(upstream, '/a//b?%e4', { body, headers })),
    )) {
      assertHeard(heard, { status: 201, ended: true });
      expect(heard.headers.slice(0, 6)).toStrictEqual([
        'x-seen',
        '/a//b?%e4',
        'x-seen',
        upstream.address,
        'x-seen',
        '\xe4, 2',
      ]);
      expect(heard.body.equals(bytes)).toBeTruthy();
    }
    assertHeard(await client.send(upstream, '/', { method: 'HEAD' }), { ended: true, text: '' });
    assertHeard(await client.send(upstream, '/', { headers: ['te', 'gzip'] }), { failure: 'broken' });
    expect(upstream.sockets.size).toBe(1);
    assertHeard(client.usage(), { active: 0, idle: 1 });
  });

  it("opens another connection past the upstream's limit on streams", async () => {
    const upstream = await startTlsUpstream({ settings: { maxConcurrentStreams: 1 } }, (_, response) =>
      response.write('.'),
    );
    const client = await startH2();
    for (let i = 0; i < 2; i++) {
      const heard = client.open(upstream);
      await until(() => expect(heard.text).toBe('.'));
    }
    expect(upstream.sockets.size).toBe(2);
  });

  it('tells a reply that was cut from one that ended', async () => {
    let held;
    const upstream = await startTlsUpstream({}, (_, response) => (held = response).write('half'));
    const client = await startH2();
    const endings = [
      [() => held.stream.destroy(), { failure: 'broken' }],
      [() => held.stream.destroy(new Error('failed')), { failure: 'broken' }],
      [() => upstream.sockets.forEach((socket) => socket.destroy()), { failure: 'broken' }],
      [() => (held.addTrailers({ sum: '1' }), held.end()), { ended: true }],
      [() => (held.stream.session.close(), held.end()), { ended: true }],
      [() => held.end(), { ended: true }],
    ];
    for (const [end, expected] of endings) {
      const heard = client.open(upstream);
      await until(() => expect(heard.text).toBe('half'));
      end();
      assertHeard(await heard.done, expected);
    }
  });

  it('loses nothing of a paused reply when the upstream closes', async () => {
    const upstream = await startTlsUpstream({}, ({ stream }, response) => {
      const { session } = stream.on('close', () => session.destroy());
      response.end('x'.repeat(50_000));
    });
    const heard = (await startH2()).open(upstream, '/', { pause: () => true });
    await until(() => expect(heard.text).toBeTruthy());
    await delay(100);
    const resumer = setInterval(() => heard.call.resume(), 5);
    await heard.done.finally(() => clearInterval(resumer));
    expect([heard.ended, heard.body.length]).toStrictEqual([true, 50_000]);
  });

  it('an upload that is given up is cancelled, and the connection lives on', async () => {
    const streams = [];
    const upstream = await startTlsUpstream({}, (request, response) =>
      request.method === 'GET' ? response.end('ok') : streams.push(request.stream),
    );
    const client = await startH2();
    const body = new PassThrough();
    const heard = client.open(upstream, '/', { body });
    body.write('half');
    await until(() => expect(streams).toHaveLength(1));
    let sawEnd = false;
    streams[0].on('end', () => (sawEnd ||= !streams[0].closed)).resume();
    heard.call.abort();
    await until(() => expect(streams[0].rstCode).toBe(constants.NGHTTP2_CANCEL));
    expect(sawEnd).toBe(false);
    assertHeard(await client.send(upstream), { text: 'ok' });
    expect(upstream.sockets.size).toBe(1);
  });
});
