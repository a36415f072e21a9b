import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { certificates, createAuthority } from '#test/support/certificates.js';
import { tempFolder } from '#test/support/gateway.js';
import { assertHeard, startClient, STRATEGIES } from '#test/support/http-client.js';
import { LOOPBACK } from '#test/support/net.js';
import { startTlsUpstream } from '#test/support/tls-upstream.js';
import { SslConfig } from './ssl.config.js';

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

describe('SslConfig', () => {
  it.each([
    [
      { keyStorePath: 'client.p12', keyStorePassword: 'wrong' },
      'keyStorePath',
      /client\.p12: keyStorePassword is wrong/,
    ],
    [{ keyStorePath: 'none.p12' }, 'keyStorePath', /no such file/],
    [trusting('client.p12'), 'trustedX509Certificates', /expected X\.509/],
    [{ useInsecureTrustManager: true }, 'useInsecureTrustManager', /not verified/],
  ])('names the key and the cause of what is wrong with %j', (settings, key, message) => {
    const dir = tempFolder(FILES);
    const [finding] = Object.assign(new SslConfig(), settings).check({ resolvePath: (path) => join(dir, path) });

    expect(finding).toMatchObject({ key, message: expect.stringMatching(message) });
  });
});

describe.each(STRATEGIES)('TLS to an upstream, with the %s strategy', (strategy) => {
  const startWith = (ssl) => startClient({ strategy, dir: tempFolder(FILES), ssl });

  it.each(Object.entries(TRUST))('%s', async (_title, [ssl, options, expected]) => {
    const client = await startWith(ssl);
    assertHeard(await client.send(await startTlsUpstream(options)), expected);
  });

  it('a name is sent by SNI, and a later connection resumes the session', async () => {
    const respond = ({ socket }, response) => response.end(`${socket.servername} ${socket.isSessionReused()}`);
    const { port } = await startTlsUpstream({}, respond);
    const client = await startWith(trusting('ca.pem'));
    assertHeard(await client.send(`https://localhost:${port}`), { text: 'localhost false' });
    assertHeard(await client.send(`https://localhost:${port}`, '/', { fresh: true }), { text: /true$/ });
  });
});
