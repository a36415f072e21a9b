import { join, relative } from 'node:path';
import { createAuthority, STORE_PASSWORD, trustStoreOf } from '#test/support/certificates.js';
import { tempFolder } from '#test/support/gateway.js';
import { pairFiles, sniSettings } from '#test/support/tls-gateway.js';
import { loadConfig, SniConfig } from '../index.js';

const SNI = 'shenyu.netty.http.sni';
const authority = createAuthority();
const FILES = {
  ...pairFiles('a', authority.issue('a', { hosts: ['a.test'] })),
  ...pairFiles('expired', authority.issue('expired', { hosts: ['a.test'], validDays: -1 })),
  'keys.p12': authority.issue('shop').pfx,
  'ca.pem': authority.cert,
  'trust.p12': trustStoreOf(authority.cert),
};
const ITEM = { domain: 'a.test', keyCertChainFile: 'a.crt', keyFile: 'a.key' };
const withSni = (sni) => ({ [SNI]: { enabled: true, mod: 'manual', certificates: [ITEM], ...sni } });
const withItem = (item) => withSni({ certificates: [{ ...ITEM, ...item }] });
const withSsl = (ssl) => ({ ...withSni(), 'server.ssl': ssl });
const STORE = { keyStore: 'keys.p12', keyStorePassword: STORE_PASSWORD };
const NEED = { clientAuth: 'need', trustStore: 'trust.p12', trustStorePassword: STORE_PASSWORD };

const load = (settings, env = {}) =>
  loadConfig({ file: join(tempFolder({ ...FILES, 'a.yml': settings }), 'a.yml'), env });

describe('the TLS settings', () => {
  it.each([
    [/sni.mod: k8s is not supported/, withSni({ mod: 'k8s' })],
    [/sni.mod: must be manual/, withSni({ mod: 'manul' })],
    [/sni.certificates: must list at least one/, withSni({ certificates: [] })],
    [/sni.certificates must be a list of items/, withSni({ enabled: false, certificates: 'a.crt' })],
    [/certificates\[0\].keyFile: must be set/, withItem({ keyFile: undefined })],
    [/certificates\[0\].domain: must be a host name/, withItem({ domain: 'a.test:443' })],
    [/certificates\[0\].keyCertChainFile: cannot use .*no such file/, withItem({ keyCertChainFile: 'none' })],
    [/certificates\[0\].keyFile: .*does not belong/, withItem({ keyFile: 'expired.key' })],
    [/ server.ssl.clientAuth: needs trustCertificate or trustStore/, withSsl({ clientAuth: 'need' })],
    [/ server.ssl.trustStore: .*trustStorePassword is wrong/, withSsl({ ...NEED, trustStorePassword: 'guess' })],
    [/ server.ssl.trustStoreType: must be/, withSsl({ ...NEED, trustStoreType: 'BCFKS' })],
    [/ server.ssl.ciphers: names no cipher suite/, withSsl({ ciphers: 'HIGH' })],
    [/ciphers has no suite for an RSA key/, withSsl({ ciphers: 'ECDHE-ECDSA-AES128-GCM-SHA256' })],
  ])('refuse: %s', (message, settings) => {
    expect(() => load(settings)).toThrow(expect.objectContaining({ faults: [expect.stringMatching(message)] }));
  });

  it.each([
    [/certificates\[0\]: the certificate expired/, sniSettings({ 'a.test': 'expired' })],
    [/certificates\[0\]: the certificate is not valid for b.test/, withItem({ domain: 'b.test' })],
    [/certificates\[0\]: a later certificate for a.test/, withSni({ certificates: [ITEM, ITEM] })],
    [/unknown key .*\[0\].password/, withItem({ password: 'x' })],
    [/unknown key .*certificates.other/, withSni({ enabled: false, mod: 'k8s', certificates: { other: 'x' } })],
    [/ciphers: SSL_RSA_WITH_RC4_128_MD5 is unknown/, withSsl({ ciphers: 'SSL_RSA_WITH_RC4_128_MD5,AES128-SHA' })],
    [/keyAlias: names no key in the store/, withSsl({ ...STORE, keyAlias: 'other' })],
    [/keyAlias: has no effect/, withSsl({ certificate: 'a.crt', certificatePrivateKey: 'a.key', keyAlias: 'a' })],
    [/trustStore: is not read, because clientAuth is none/, withSsl({ trustStore: 'none' })],
    [/trustStore: is not read, because trustCertificate/, withSsl({ ...NEED, trustCertificate: 'ca.pem' })],
  ])('warn: %s', (message, settings) => {
    expect(load(settings).warnings).toStrictEqual([expect.stringMatching(message)]);
  });

  it('give the line of the item at fault', () => {
    const item = (name) => `- domain: a.test\n  key-cert-chain-file: a.crt\n  key-file: ${name}\n`;
    const text = `${SNI}.enabled: true\n${SNI}.mod: manual\n${SNI}.certificates:\n${item('a.key')}${item('none')}`;

    expect(() => load(text)).toThrow(/a.yml:9: .*certificates\[1\].keyFile/);
  });

  it('take the list whole from the strongest source', () => {
    const env = {
      SHENYU_NETTY_HTTP_SNI_CERTIFICATES_0_DOMAIN: '*.test',
      SHENYU_NETTY_HTTP_SNI_CERTIFICATES_0_KEY_CERT_CHAIN_FILE: 'a.crt',
      SHENYU_NETTY_HTTP_SNI_CERTIFICATES_0_KEYFILE: 'a.key',
    };

    const config = load(sniSettings({ 'b.test': 'none', 'c.test': 'none' }), env);

    expect(config.get(SniConfig).certificates).toStrictEqual([{ ...ITEM, domain: '*.test' }]);
    expect(config.warnings).toStrictEqual([]);
  });

  it('find a path that starts at the working directory, as in ShenYu', () => {
    const fromHere = relative(process.cwd(), join(tempFolder(FILES), 'a'));
    const dir = tempFolder({ 'one/two/three/four/five/six/a.yml': sniSettings({ 'a.test': fromHere }) });

    expect(loadConfig({ file: join(dir, 'one/two/three/four/five/six/a.yml'), env: {} }).warnings).toStrictEqual([]);
  });
});
