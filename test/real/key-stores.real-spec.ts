// The listener with key and trust stores that Java's keytool has made.
import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readKeyStore } from '#src/common/key-stores/key-store.js';
import { createAuthority } from '../support/certificates.js';
import { runCommand, tempFolder } from '../support/gateway.js';
import { until } from '../support/net.js';
import { shownName, startTlsGateway } from '../support/tls-gateway.js';

jest.setTimeout(180_000);

const PASSWORD = 'changeit';
const [authority, other] = [createAuthority(), createAuthority('Other')];
const identity = ({ key, cert }) => ({ key, cert });

describe.each([
  { name: 'PKCS12', type: 'PKCS12', flags: [] },
  { name: "Java 8's PKCS12", type: 'PKCS12', flags: ['-J-Dkeystore.pkcs12.legacy'] },
  { name: 'JKS', type: 'JKS', flags: [] },
])("keytool's $name", ({ type, flags }) => {
  let dir, gateway;

  const keytool = (store, ...args) =>
    promisify(execFile)(
      'keytool',
      [...args, '-keystore', store, '-storetype', type, '-storepass', PASSWORD, ...flags],
      {
        cwd: dir,
      },
    );
  const generate = (store, name, algorithm) =>
    keytool(store, '-genkeypair', '-alias', name, '-dname', `CN=${name}`, '-keyalg', algorithm, '-keypass', PASSWORD);
  const trust = (file) => keytool('trust', '-importcert', '-noprompt', '-alias', file, '-file', file);
  const callAs = (client) => gateway.get('/actuator/health', identity(client));

  beforeAll(async () => {
    dir = tempFolder({ 'ca.pem': authority.cert, 'other.pem': other.cert });
    await generate('keys', 'first', 'RSA');
    await generate('keys', 'named', 'Ed25519');
    await generate('keys', 'last', 'EC');
    await generate('pinned', 'pinned', 'EC');
    await keytool('pinned', '-exportcert', '-alias', 'pinned', '-file', 'pinned.der');
    await trust('ca.pem');
    await trust('pinned.der');
    const ssl = {
      'key-store': 'classpath:keys',
      'key-store-password': PASSWORD,
      'key-alias': 'Named',
      'trust-store': 'classpath:trust',
      'trust-store-type': type,
      'trust-store-password': PASSWORD,
      'client-auth': 'need',
    };
    gateway = await startTlsGateway({ dir, settings: { 'server.ssl': ssl } });
  });

  it('shows the key that keyAlias names', async () => {
    expect(await shownName(gateway.port, identity(authority.issue('friend')))).toBe('named');
  });

  it("lets in an authority's client and a self-signed one that is listed, and no other", async () => {
    await callAs(authority.issue('friend')).expect(200);
    await callAs(readKeyStore(readFileSync(join(dir, 'pinned')), PASSWORD)).expect(200);

    await expect(callAs(other.issue('stranger'))).rejects.toThrow();
    await expect(callAs({})).rejects.toThrow();
  });

  it('picks up both stores when they change', async () => {
    const newcomer = other.issue('newcomer');

    await trust('other.pem');
    copyFileSync(join(dir, 'pinned'), join(dir, 'keys'));

    await until(() => callAs(newcomer).expect(200));
    await until(async () => expect(await shownName(gateway.port, identity(newcomer))).toBe('pinned'));
  });

  it('does not open the trust store with a wrong password', async () => {
    const config = join(dir, 'application.yml');

    const { code, output } = await runCommand(['validate', '-c', config, '--server.ssl.trust-store-password=guess']);

    expect(code).toBe(1);
    expect(output).toMatch(/server.ssl.trustStore: .*trustStorePassword is wrong/);
  });
});
