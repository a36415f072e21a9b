import { randomBytes, X509Certificate } from 'node:crypto';
import { constants } from 'node:http2';
import https from 'node:https';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { assertHeard, eachStrategy } from '../support/http-client.js';
import { SslConfig } from '#src/modules/http-client/dial/ssl.config.js';
import { certificates, createAuthority } from '../support/certificates.js';
import { tempFolder } from '../support/gateway.js';
import { LOOPBACK, serve, until } from '../support/net.js';
import { startTlsUpstream } from '../support/tls-upstream.js';

const { authority, ca, server, client: identity, password } = certificates();
const FILES = {
  'ca.pem': ca,
  'ca.der': new X509Certificate(ca).raw,
  'leaf.pem': server.cert,
  'other.pem': createAuthority('Other').cert,
  'client.p12': identity.pfx,
};
const misnamed = authority.issue('elsewhere', { hosts: ['elsewhere.test'] });
const expired = authority.issue('expired', { hosts: [LOOPBACK], validDays: -1 });
const trusting = (...files) => ({ trustedX509Certificates: files });
const SERVED = { text: '1.1 anonymous' };
const refused = (message) => ({ failure: 'connect', message });
const MUTUAL = { ca, requestCert: true, rejectUnauthorized: true };

const TRUST = {
  'an unknown authority is refused by default': [{}, {}, refused(/unable to/)],
  'a trusted authority, as PEM': [trusting('other.pem', 'ca.pem'), {}, SERVED],
  'a trusted authority, as DER': [trusting('ca.der'), {}, SERVED],
  "the upstream's own certificate, trusted": [trusting('leaf.pem'), {}, SERVED],
  'another name is refused': [trusting('ca.pem'), { key: misnamed.key, cert: misnamed.cert }, refused(/altnames/)],
  'an expired certificate is refused': [
    trusting('ca.pem'),
    { key: expired.key, cert: expired.cert },
    refused(/expired/),
  ],
  'the insecure flag accepts any': [
    { useInsecureTrustManager: true },
    { key: expired.key, cert: expired.cert },
    SERVED,
  ],
  'trusted certificates win over the insecure flag': [
    { useInsecureTrustManager: true, ...trusting('other.pem') },
    {},
    refused(/unable to/),
  ],
  'mutual TLS': [
    { ...trusting('ca.pem'), keyStorePath: 'client.p12', keyStorePassword: password },
    MUTUAL,
    { text: '1.1 client' },
  ],
  'mutual TLS without a key store': [
    trusting('ca.pem'),
    MUTUAL,
    { status: undefined, failure: /connect|reset|broken/ },
  ],
  "a key store's authority is not trusted": [
    { keyStorePath: 'client.p12', keyStorePassword: password },
    {},
    refused(/verify|self-signed/),
  ],
  'H2 is offered when asked for': [
    { ...trusting('ca.pem'), defaultConfigurationType: 'H2' },
    {},
    { text: '2.0 anonymous' },
  ],
  'NONE is HTTP/1.1': [{ ...trusting('ca.pem'), defaultConfigurationType: 'NONE' }, {}, SERVED],
};

test('a file that cannot be used is named with its key and the cause', () => {
  const dir = tempFolder(FILES);
  const cases = [
    [
      { keyStorePath: 'client.p12', keyStorePassword: 'wrong' },
      'keyStorePath',
      /client\.p12: keyStorePassword is wrong/,
    ],
    [{ keyStorePath: 'none.p12' }, 'keyStorePath', /no such file/],
    [trusting('client.p12'), 'trustedX509Certificates', /expected X\.509/],
    [{ useInsecureTrustManager: true }, 'useInsecureTrustManager', /not verified/],
  ];
  for (const [settings, key, message] of cases) {
    const [finding] = Object.assign(new SslConfig(), settings).check({ resolvePath: (path) => join(dir, path) });
    assertHeard(finding, { key, message });
  }
});

eachStrategy((start) => {
  const startWith = (ssl) => start({ dir: tempFolder(FILES), ssl });
  const startH2 = () => startWith({ ...trusting('ca.pem'), defaultConfigurationType: 'H2' });

  for (const [name, [ssl, options, expected]] of Object.entries(TRUST)) {
    test(name, async () => {
      assertHeard(await (await startWith(ssl)).send(await startTlsUpstream(options)), expected);
    });
  }

  test('a name is sent by SNI, and a later connection resumes the session', async () => {
    const respond = ({ socket }, response) => response.end(`${socket.servername} ${socket.isSessionReused()}`);
    const { port } = await startTlsUpstream({}, respond);
    const client = await startWith(trusting('ca.pem'));
    assertHeard(await client.send(`https://localhost:${port}`), { text: 'localhost false' });
    assertHeard(await client.send(`https://localhost:${port}`, '/', { fresh: true }), { text: /true$/ });
  });

  test('H2 falls back to HTTP/1.1', async () => {
    const plain = https.createServer({ key: server.key, cert: server.cert }, (request, response) =>
      response.end(request.httpVersion),
    );
    assertHeard(await (await startH2()).send(`https://${(await serve(plain)).address}`), { text: '1.1' });
  });

  test('H2 carries targets, headers and bodies, many calls on one connection', async () => {
    const upstream = await startTlsUpstream({}, (request, response) => {
      const seen = [request.url, request.authority, request.headers['x-two']];
      request.pipe(response.writeHead(201, { 'x-seen': seen }));
    });
    const client = await startH2();
    const bytes = randomBytes(600_000);
    await client.send(upstream);
    const bodies = [bytes, bytes, Readable.from([bytes]), Readable.from([bytes])];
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

  test("H2 opens another connection past the upstream's limit on streams", async () => {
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

  test('H2 tells a reply that was cut from one that ended', async () => {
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

  test('H2 loses nothing of a paused reply when the upstream closes', async () => {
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

  test('an H2 upload that is given up is cancelled, and the connection lives on', async () => {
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
