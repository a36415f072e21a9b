import { once } from 'node:events';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createAuthority, STORE_PASSWORD, trustStoreOf } from '#test/support/certificates.js';
import { under, untilClosed } from '#test/support/edge.js';
import { tempFolder, writeFiles } from '#test/support/gateway.js';
import { bootModule } from '#test/support/nest.js';
import { rawClient, serve, until } from '#test/support/net.js';
import { connectTls, pairFiles, shownName, sniSettings } from '#test/support/tls-gateway.js';
import { Lifecycle } from '../../runtime/index.js';
import { TlsTerminator } from './tls-terminator.js';
import { TlsModule } from './tls.module.js';

const VERSIONS = ['TLSv1.2', 'TLSv1.3'];
const authority = createAuthority();
const rsa = authority.issue('rsa');
const ec = authority.issue('ec', { keyType: 'ec' });
const renewed = authority.issue('renewed');
const FILES = {
  ...pairFiles('rsa', rsa),
  ...pairFiles('ec', ec),
  ...pairFiles('renewed', renewed),
  'ca.pem': authority.cert,
};
const sslPair = (name) => under('server.ssl', { certificate: `${name}.crt`, certificatePrivateKey: `${name}.key` });

/** Serves TLS on a port. Each client that is let in is sent `in`, and then whatever it sends. */
async function start(settings, files) {
  const booted = await bootModule(TlsModule, settings, { files: { ...FILES, ...files } });
  const handshake = booted.app.get(TlsTerminator).serving(['h2', 'http/1.1'], (socket) => {
    socket.on('error', () => {}).write('in');
    socket.pipe(socket);
  });
  const { port } = await serve(createServer({ pauseOnConnect: true, allowHalfOpen: true }, handshake));

  /** Gives what came of one connection, and its session. */
  async function visit(options) {
    const socket = connectTls(port, options).on('error', () => {});
    const seen = { isLetIn: false };
    socket.on('session', (session) => (seen.session = session));
    socket.on('secureConnect', () => {
      const { standardName: cipher } = socket.getCipher();
      Object.assign(seen, { cipher, alpn: socket.alpnProtocol, isResumed: socket.isSessionReused() });
    });
    // By the time of the echo, the tickets have come too.
    socket.once('data', () => socket.write('?')).on('data', (text) => String(text).endsWith('?') && socket.destroy());
    socket.once('data', () => (seen.isLetIn = true));
    await new Promise((resolve) => socket.on('close', resolve));
    return seen;
  }
  function reloadWith(changed) {
    writeFiles(booted.dir, changed);
    return booted.app.get(Lifecycle).reload();
  }
  const errors = () => booted.logged.filter(({ level }) => level === 'error');
  return { ...booted, port, visit, reloadWith, errors };
}

describe('a certificate for each name', () => {
  let port, visit;

  beforeAll(async () => {
    const pairs = { 'A.test': 'rsa', '*.a.test': 'ec', '*.deep.a.test': 'renewed', 'www.a.test': 'rsa' };
    ({ port, visit } = await start({ ...sniSettings(pairs), 'yugate.limits.headersTimeoutMs': 3000 }));
  });

  it.each([
    ['a.test', 'rsa'],
    ['A.TEST', 'rsa'],
    ['x.a.test', 'ec'],
    ['y.x.a.test', 'ec'],
    ['x.deep.a.test', 'renewed'],
    ['www.a.test', 'rsa'],
    [undefined, 'rsa'],
  ])('%s is shown %s', async (servername, name) => {
    for (const maxVersion of VERSIONS) expect(await shownName(port, { servername, maxVersion })).toBe(name);
  });

  it.each(['b.test', 'xa.test', 'x.a.test.other'])('%s is refused with an alert', async (servername) => {
    await expect(shownName(port, { servername })).rejects.toThrow(/unrecognized name/);
  });

  it('offers the protocols by ALPN', async () => {
    expect(await visit({ servername: 'x.a.test', ALPNProtocols: ['http/1.1', 'h2'] })).toMatchObject({ alpn: 'h2' });
  });

  it('closes a client that sends no hello, or only part of one', async () => {
    const clients = ['GET / HTTP/1.1\r\n\r\n', '\x16\x03\x01', ''].map((bytes) => rawClient(port, bytes));

    await Promise.all(clients.map(untilClosed));

    expect(clients.map(({ text }) => text)).toStrictEqual(['', '', '']);
  });

  it.each(VERSIONS)('under %s, a session resumes only with its own certificate', async (maxVersion) => {
    const { session } = await visit({ servername: 'a.test', maxVersion });

    expect(await visit({ servername: 'a.test', maxVersion, session })).toMatchObject({ isResumed: true });
    expect(await visit({ servername: 'x.a.test', maxVersion, session })).toMatchObject({ isResumed: false });
  });
});

it.each([
  ['rsa', 'ec'],
  ['ec', 'rsa'],
])("server.ssl's %s certificate is for other names, and never stands in for the %s one", async (fallback, named) => {
  const { port } = await start({ ...sslPair(fallback), ...sniSettings({ 'a.test': named }) });

  for (const maxVersion of VERSIONS) {
    expect(await shownName(port, { servername: 'a.test', maxVersion })).toBe(named);
    expect(await shownName(port, { servername: 'b.test', maxVersion })).toBe(fallback);
    expect(await shownName(port, { maxVersion })).toBe(fallback);
  }
});

describe.each(VERSIONS)('client certificates under %s', (maxVersion) => {
  const other = createAuthority('Other');
  const as = ({ key, cert } = {}, more = {}) => ({ servername: 'b.test', maxVersion, key, cert, ...more });
  const [friend, stranger] = [authority.issue('friend'), other.issue('stranger')];
  const needing = (trust, files) =>
    start(
      { ...sniSettings({ 'a.test': 'rsa', 'b.test': 'ec' }), 'server.ssl': { clientAuth: 'need', ...trust } },
      files,
    );
  const STORE = { trustStore: 'trust.p12', trustStorePassword: STORE_PASSWORD };

  it.each([{ trustCertificate: 'ca.pem' }, STORE])('are demanded for every name by %j', async (trust) => {
    const { visit } = await needing(trust, { 'trust.p12': trustStoreOf(authority.cert) });

    for (const servername of ['a.test', 'b.test', undefined]) {
      expect(await visit(as(friend, { servername }))).toMatchObject({ isLetIn: true });
      for (const client of [stranger, undefined]) {
        const { isLetIn, session } = await visit(as(client, { servername }));
        expect(isLetIn).toBe(false);
        expect(await visit(as(undefined, { servername, session }))).toMatchObject({ isLetIn: false });
      }
    }
  });

  it('a session ends with the trust that let it in', async () => {
    const { visit, reloadWith } = await needing({ trustCertificate: 'ca.pem' });
    const { session } = await visit(as(friend));
    expect(await visit(as(friend, { session }))).toMatchObject({ isLetIn: true, isResumed: true });

    await reloadWith({ 'ca.pem': other.cert });

    expect(await visit(as(friend, { session }))).toMatchObject({ isLetIn: false });
    expect(await visit(as(stranger))).toMatchObject({ isLetIn: true });
  });

  it("an intermediate authority in a trust store vouches for its own clients, and not its root's", async () => {
    const team = createAuthority('Team', authority);
    const { visit } = await needing(STORE, { 'trust.p12': trustStoreOf(team.cert) });

    expect(await visit(as(team.issue('member')))).toMatchObject({ isLetIn: true });
    expect(await visit(as(friend))).toMatchObject({ isLetIn: false });
  });

  it("the authority in the chain of a trust store's key is not trusted", async () => {
    const { visit } = await needing(STORE, { 'trust.p12': friend.pfx });

    expect(await visit(as(rsa))).toMatchObject({ isLetIn: false });
  });
});

describe('server.ssl.ciphers', () => {
  const withCiphers = (ciphers) => start({ ...sniSettings({ 'a.test': 'rsa' }), 'server.ssl.ciphers': ciphers });
  const [OLD, NEW] = ['TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256', 'TLS_AES_128_GCM_SHA256'];
  const client = (maxVersion, ciphers) => ({ servername: 'a.test', minVersion: maxVersion, maxVersion, ciphers });

  it("takes Java's and OpenSSL's names, in the order given, and no other suite", async () => {
    const { visit } = await withCiphers([NEW, OLD, 'ECDHE-RSA-AES128-GCM-SHA256']);

    expect(await visit(client('TLSv1.3'))).toMatchObject({ cipher: NEW });
    expect(await visit(client('TLSv1.2'))).toMatchObject({ cipher: OLD });
    expect(await visit(client('TLSv1.2', 'ECDHE-RSA-AES128-GCM-SHA256'))).toMatchObject({ isLetIn: true });
    expect(await visit(client('TLSv1.2', 'ECDHE-RSA-AES256-GCM-SHA384'))).toMatchObject({ isLetIn: false });
    expect(await visit(client('TLSv1.3', 'TLS_AES_256_GCM_SHA384'))).toMatchObject({ isLetIn: false });
  });

  it.each([
    [OLD, 'TLSv1.2', 'TLSv1.3'],
    [NEW, 'TLSv1.3', 'TLSv1.2'],
  ])('%s alone serves %s, and not %s', async (cipher, on, off) => {
    const { visit } = await withCiphers(cipher);

    expect(await visit(client(on))).toMatchObject({ cipher });
    expect(await visit(client(off))).toMatchObject({ isLetIn: false });
  });
});

describe('changed files', () => {
  it('serve new connections, and leave the open ones alone', async () => {
    const { port, reloadWith, status } = await start(sslPair('rsa'));
    const open = connectTls(port);
    await once(open, 'data');

    await reloadWith(pairFiles('rsa', renewed));

    expect(await shownName(port)).toBe('renewed');
    expect((await status()).certificates).toMatchObject([{ name: '(default)', subject: 'CN=renewed' }]);
    open.write('still here');
    expect(String(await once(open, 'data'))).toBe('still here');
  });

  it('a key store is read again', async () => {
    const ssl = { keyStore: 'store.p12', keyStorePassword: STORE_PASSWORD };
    const { port, reloadWith } = await start({ 'server.ssl': ssl }, { 'store.p12': rsa.pfx });

    await reloadWith({ 'store.p12': renewed.pfx });

    expect(await shownName(port)).toBe('renewed');
  });

  it("Kubernetes' swap of a symlink is seen with no signal", async () => {
    const mount = tempFolder({ ...pairFiles('..old/tls', rsa), ...pairFiles('..new/tls', renewed) });
    symlinkSync('..old', join(mount, '..data'));
    for (const name of ['tls.crt', 'tls.key']) symlinkSync(`..data/${name}`, join(mount, name));
    const { port, errors } = await start(sniSettings({ 'a.test': join(mount, 'tls') }));

    symlinkSync('..new', join(mount, '..data_tmp'));
    renameSync(join(mount, '..data_tmp'), join(mount, '..data'));
    rmSync(join(mount, '..old'), { recursive: true });

    await until(async () => expect(await shownName(port)).toBe('renewed'));
    expect(errors()).toStrictEqual([]);
  });

  it.each([
    [/does not belong/, { 'rsa.crt': renewed.cert }],
    [/expected a certificate/, { 'rsa.crt': '' }],
    [/expected a certificate/, { 'rsa.crt': rsa.key }],
    [/expected a certificate/, { 'rsa.crt': rsa.cert + authority.cert.slice(0, 300) }],
    [/expected a private key/, { 'rsa.key': rsa.key.slice(0, 300) }],
  ])('a bad pair is reported once, and stays out until it is mended: %s', async (reason, bad) => {
    const { port, reloadWith, status, errors, logged } = await start(sniSettings({ 'a.test': 'rsa', 'b.test': 'ec' }));

    await reloadWith({ ...bad, ...pairFiles('ec', renewed) });
    await reloadWith({});

    expect(await shownName(port, { servername: 'a.test' })).toBe('rsa');
    expect(await shownName(port, { servername: 'b.test' })).toBe('renewed');
    expect(errors()).toMatchObject([{ name: 'a.test', message: expect.stringMatching(reason) }]);
    const { certificates } = await status();
    expect(certificates[0]).toMatchObject({ state: 'stale', subject: 'CN=rsa', error: expect.stringMatching(reason) });
    expect(JSON.stringify([certificates, logged])).not.toMatch(/PRIVATE|MII/);

    await reloadWith(pairFiles('rsa', renewed));

    expect(await shownName(port, { servername: 'a.test' })).toBe('renewed');
    expect((await status()).certificates[0]).toMatchObject({ state: 'loaded', error: undefined });
  });

  it('a trust file that is gone leaves the old trust in force', async () => {
    const ssl = under('server.ssl', { clientAuth: 'need', trustCertificate: 'ca.pem' });
    const { dir, visit, reloadWith, errors } = await start({ ...sslPair('rsa'), ...ssl });

    rmSync(join(dir, 'ca.pem'));
    await reloadWith({});

    expect(errors()).toMatchObject([{ name: '(trust)', message: expect.stringMatching(/no such file/) }]);
    expect(await visit({ key: rsa.key, cert: rsa.cert })).toMatchObject({ isLetIn: true });
    expect(await visit()).toMatchObject({ isLetIn: false });
  });
});
