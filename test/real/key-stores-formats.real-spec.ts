// Every kind of store that OpenSSL and keytool write gives back the key and the certificates that went into it.
import { execFileSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readKeyStore, readTrustStore } from '#src/common/key-stores/key-store.js';
import { certificatesIn } from '#src/common/key-stores/tls-sources.js';
import { tempFolder } from '../support/gateway.js';

jest.setTimeout(180_000);

const PASSWORD = 'changeit';
const BEYOND_ASCII = 'pässwört-密码';
const KEY_KINDS = {
  rsa: '-newkey rsa:2048',
  pss: '-newkey rsa:2048 -sigopt rsa_padding_mode:pss',
  ec: '-newkey ec -pkeyopt ec_paramgen_curve:P-384',
  ed25519: '-newkey ed25519',
  ed448: '-newkey ed448',
};

let dir;
let stores = 0;

function run(command) {
  const [program, ...args] = command.trim().split(/ +/);
  execFileSync(program, args, { cwd: dir, stdio: 'pipe', env: { ...process.env, LC_ALL: 'C.UTF-8' } });
}
const read = (name) => readFileSync(join(dir, name));
const derOf = (pem) => certificatesIn(String(pem)).map(({ raw }) => raw.toString('hex'));

function exportWithOpenssl(kind, options = '', password = PASSWORD) {
  const name = `store-${stores++}`;
  const files = `-in ${kind}.pem -inkey ${kind}.key -certfile ca.pem -out ${name}`;
  run(`openssl pkcs12 -export -name ${kind} ${files} -passout pass:${password} ${options}`);
  return name;
}

function importWithKeytool(kind, options, name = `store-${stores++}`) {
  const source = `-srckeystore ${exportWithOpenssl(kind)} -srcstorepass ${PASSWORD} -srcalias ${kind}`;
  run(`keytool -importkeystore ${source} -destkeystore ${name} ${options}`);
  return name;
}

function expectIdentity({ key, cert }, kind) {
  expect(derOf(cert)).toStrictEqual([...derOf(read(`${kind}.pem`)), ...derOf(read('ca.pem'))]);
  expect(new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))).toBe(true);
}

beforeAll(() => {
  dir = tempFolder();
  run('openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=Authority -keyout ca.key -out ca.pem');
  for (const [kind, options] of Object.entries(KEY_KINDS)) {
    const issued = `-CA ca.pem -CAkey ca.key -utf8 -multivalue-rdn -subj /O=Müller/CN=${kind}+OU=shop`;
    run(`openssl req -x509 ${options} -nodes ${issued} -keyout ${kind}.key -out ${kind}.pem`);
  }
});

describe('a store from OpenSSL', () => {
  it.each(Object.keys(KEY_KINDS))('opens with a key of kind %s', (kind) => {
    expectIdentity(readKeyStore(read(exportWithOpenssl(kind)), PASSWORD), kind);
  });

  const CIPHERS = [
    ...['NONE', 'AES-128-CBC', 'AES-192-CBC', 'DES-EDE3-CBC', 'CAMELLIA-256-CBC', 'ARIA-128-CBC'],
    ...['3DES', '2DES', 'RC2-40', 'RC2-128', 'RC4-40', 'RC4-128', 'DES', 'RC2-64'].map((name) => `PBE-SHA1-${name}`),
    ...['PBE-MD5-DES', 'PBE-MD5-RC2-64'],
  ];
  it.each([
    ...CIPHERS.map((cipher) => `-legacy -keypbe ${cipher} -certpbe ${cipher}`),
    ...['md5', 'sha1', 'sha224', 'sha384', 'sha512', 'sha512-224', 'sha512-256'].map((hash) => `-macalg ${hash}`),
    '-nomac',
    '-noiter -nomaciter',
  ])('opens with %s and a password beyond ASCII, and with no other password', (options) => {
    const store = read(exportWithOpenssl('ec', options, BEYOND_ASCII));

    expectIdentity(readKeyStore(store, BEYOND_ASCII), 'ec');
    expect(() => readKeyStore(store, PASSWORD)).toThrow(/Password is wrong/);
  });

  it.each(['', '-legacy'])('opens with an empty password and the options "%s"', (options) => {
    expectIdentity(readKeyStore(read(exportWithOpenssl('rsa', options, '')), ''), 'rsa');
  });

  it('names an algorithm that cannot be read, and does not blame the password', () => {
    const store = read(exportWithOpenssl('ec', '-keypbe SM4-CBC'));

    expect(() => readKeyStore(store, PASSWORD)).toThrow('it uses the algorithm 1.2.156.10197.1.104.2');
  });
});

describe.each(['PKCS12', 'JKS', 'JCEKS'])('a %s store from keytool', (type) => {
  const into = (password, keyPassword = password) =>
    `-deststoretype ${type} -deststorepass ${password} -destkeypass ${keyPassword}`;

  it('gives each key by its alias, in any case', () => {
    for (const kind of Object.keys(KEY_KINDS)) importWithKeytool(kind, into(PASSWORD), type);

    for (const kind of Object.keys(KEY_KINDS)) {
      expectIdentity(readKeyStore(read(type), PASSWORD, undefined, kind.toUpperCase()), kind);
    }
    expect(derOf(readTrustStore(read(type), PASSWORD))).toHaveLength(Object.keys(KEY_KINDS).length);
  });

  it('opens with a newline after it, and says when it is cut short', () => {
    const store = read(importWithKeytool('ed25519', into(PASSWORD)));

    expectIdentity(readKeyStore(Buffer.concat([store, Buffer.from('\r\n')]), PASSWORD), 'ed25519');
    expect(() => readKeyStore(store.subarray(0, -30), PASSWORD)).toThrow('the store is damaged or cut short');
    expect(() => readKeyStore(store, 'guess')).toThrow('keyStorePassword is wrong');
    expect(() => readKeyStore(Buffer.from(store.toString('base64')), PASSWORD)).toThrow('it is base64 text');
  });
});

describe("keytool's other ways", () => {
  it.each([
    ['JKS', BEYOND_ASCII],
    ['JCEKS', PASSWORD],
  ])('opens a key that has a password of its own, in %s', (type, password) => {
    const store = read(
      importWithKeytool('ec', `-deststoretype ${type} -deststorepass ${password} -destkeypass its-own`),
    );

    expectIdentity(readKeyStore(store, password, 'its-own'), 'ec');
    expectIdentity(readKeyStore(store, '', 'its-own'), 'ec');
    expect(() => readKeyStore(store, password)).toThrow('keyPassword is wrong or missing');
  });

  it('passes over a secret key in PKCS12, and names one in JCEKS', () => {
    const [pkcs12, jceks] = ['PKCS12', 'JCEKS'].map((type) => {
      const name = importWithKeytool(
        'ec',
        `-deststoretype ${type} -deststorepass ${PASSWORD} -destkeypass ${PASSWORD}`,
      );
      const store = `-keystore ${name} -storetype ${type} -storepass ${PASSWORD} -keypass ${PASSWORD}`;
      run(`keytool -genseckey -alias secret -keyalg AES -keysize 128 ${store}`);
      return read(name);
    });

    expectIdentity(readKeyStore(pkcs12, PASSWORD), 'ec');
    expect(() => readKeyStore(jceks, PASSWORD)).toThrow('it holds a secret key');
  });
});
