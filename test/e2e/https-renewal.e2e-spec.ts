import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { createAuthority } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { head, TWO_WORKERS } from '../support/edge.js';
import { clientOf, runCommand, writeFiles } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { parseMetrics } from '../support/metrics.js';
import { LOOPBACK, until, unusedPort } from '../support/net.js';
import { connectTls, pairFiles, shownName, sniSettings, startTlsGateway } from '../support/tls-gateway.js';

const authority = createAuthority();
const issue = (name, validDays) => authority.issue(name, { hosts: ['a.test', '*.b.test'], validDays });
const [first, second, third, wild] = [issue('first', 5), issue('second', 30), issue('third', 60), issue('wild', 9)];
const expiryOf = ({ cert }) => Date.parse(new X509Certificate(cert).validTo) / 1000;

// Each test goes on from the files that the one before has left.
describeIf(HAS_TWO_CPUS)('certificates that change under two workers', () => {
  let gateway, exporter;

  /** Connections that arrive together are shared among the workers. */
  async function expectShown(name, servername = 'a.test') {
    const names = await Promise.all(Array.from({ length: 8 }, () => shownName(gateway.port, { servername })));
    expect(new Set(names)).toStrictEqual(new Set([name]));
  }
  const metric = async (series, name) =>
    parseMetrics((await exporter.get('/metrics')).text).sum(`yugate_tls_certificate_${series}`, { name });

  beforeAll(async () => {
    const port = await unusedPort();
    exporter = clientOf(port).http;
    gateway = await startTlsGateway({
      settings: {
        ...TWO_WORKERS,
        'server.http2.enabled': true,
        ...sniSettings({ 'a.test': 'a', '*.b.test': 'b' }),
        'shenyu.metrics': { enabled: true, host: LOOPBACK, port },
      },
      files: { ...pairFiles('a', first), ...pairFiles('b', wild) },
    });
  });

  it('each name has its certificate, and its expiry date', async () => {
    await expectShown('first');
    await expectShown('wild', 'x.b.test');

    expect(await metric('expiry_timestamp_seconds', 'a.test')).toBe(expiryOf(first));
    expect(await metric('expiry_timestamp_seconds', '*.b.test')).toBe(expiryOf(wild));
  });

  it('HTTP/2 is served under a name', async () => {
    const session = http2.connect(`https://${LOOPBACK}:${gateway.port}`, {
      servername: 'x.b.test',
      ca: authority.cert,
    });
    onCleanup(() => session.destroy());

    const [headers] = await once(session.request({ ':path': '/actuator/health' }), 'response');

    expect(headers[':status']).toBe(200);
  });

  it('a renewal reaches both, and a request that had begun is answered', async () => {
    const request = head('GET /actuator/health');
    const open = connectTls(gateway.port, { servername: 'a.test' });
    await once(open, 'secureConnect');
    open.write(request.slice(0, -2));

    writeFiles(gateway.dir, pairFiles('a', second));

    await until(() => expect(gateway.logged('Certificate loaded')).toBe(1));
    await expectShown('second');
    open.write(request.slice(-2));
    expect(String(await once(open, 'data'))).toMatch(/^HTTP\/1.1 200/);
    expect(await metric('expiry_timestamp_seconds', 'a.test')).toBe(expiryOf(second));
  });

  it('a certificate without its key is refused, by validate too', async () => {
    writeFiles(gateway.dir, { 'a.crt': third.cert });

    await until(async () => expect(await metric('stale', 'a.test')).toBe(1));
    await expectShown('second');
    const { code, output } = await runCommand(['validate', '--config', `${gateway.dir}/application.yml`]);
    expect(code).toBe(1);
    expect(output).toMatch(/certificates\[0\].keyFile: .*does not belong/);
  });

  it('workers that start meanwhile get the last good pair', async () => {
    for (const { pid } of (await gateway.status()).workers) process.kill(pid, 'SIGKILL');

    await until(() => expect(gateway.logged('a worker is serving')).toBe(4), 90_000);

    await expectShown('second');
  });

  it('the key completes the pair, and the fault was logged once', async () => {
    writeFiles(gateway.dir, { 'a.key': third.key });

    await until(() => expectShown('third'));
    expect(await metric('stale', 'a.test')).toBe(0);
    expect(gateway.logged('was refused')).toBe(1);
    expect(gateway.output() + JSON.stringify(await gateway.status())).not.toMatch(/PRIVATE|MII/);
  });
});
