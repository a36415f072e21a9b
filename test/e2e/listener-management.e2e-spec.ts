import { join } from 'node:path';
import supertest from 'supertest';
import { certificates } from '../support/certificates.js';
import { head, logOf, startHoldingUpstream } from '../support/edge.js';
import { clientOf, KEY, runCommand, startGateway, tempFolder } from '../support/gateway.js';
import { HTTP2, http2Client } from '../support/http2-client.js';
import { describeIf, HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { LOOPBACK, rawClient, startUpstream, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { addRoute } from '../support/routes.js';
import { pairFiles, startTlsGateway } from '../support/tls-gateway.js';

const PROBES = ['/actuator/health', '/actuator/health/liveness', '/actuator/health/readiness', '/health_check'];
const KEYED = ['/yugate/status', '/yugate/records', '/yugate/console/api/overview', '/actuator/plugins'];
const ANY_PORT = { 'management.server': { port: 0, address: LOOPBACK } };

const managementPortOf = (gateway) => until(() => logOf(gateway).find((it) => it.managementPort).managementPort);
const exportFrom = (url, env) => runCommand(['export', '--url', url, '--key', KEY], { env });

async function startManaged(settings) {
  const gateway = await startGateway({ settings: { ...ANY_PORT, ...settings } });
  return { gateway, management: clientOf(await managementPortOf(gateway)) };
}

for (const workerCount of [1, 2]) {
  describeIf(workerCount === 1 || HAS_TWO_CPUS)(`the management port, with workerCount ${workerCount}`, () => {
    let gateway, management, upstream;
    beforeAll(async () => {
      upstream = await startHoldingUpstream();
      ({ gateway, management } = await startManaged({
        ...HTTP2,
        'shenyu.netty.http.workerCount': workerCount,
        'shenyu.health.paths': ['/actuator', '/health_check'],
        'yugate.drain.timeoutMs': 120_000,
      }));
      await addRoute(gateway, '/**', upstream, { timeout: 120_000 });
    });

    it('answers probes, as the main port does', async () => {
      for (const path of PROBES) {
        await management.http.get(path).expect(200, { status: 'UP' });
        await gateway.http.get(path).expect(200, { status: 'UP' });
      }
      expect((await http2Client(management.port).call('/actuator/health')).status).toBe(200);
    });

    it('serves the status, the console and the dumps behind the key', async () => {
      for (const path of KEYED) {
        await management.keyed(path).expect(200);
        await management.http.get(path).expect(403);
      }
      await management.http.get('/yugate/console').expect(200).expect('content-type', /html/);
      expect((await management.status()).workers).toHaveLength(workerCount);
    });

    it('proxies nothing, and has no local API', async () => {
      for (const path of ['/api', '/yugate/../api', '/actuator/health/../../api', '/shenyu/cleanAll']) {
        expect(await management.answer(path, { headers: { localKey: KEY } })).toBe(404);
      }
      expect(upstream.seen).toHaveLength(0);
    });

    it('leaves its endpoints neither served nor proxied on the main port, in any spelling', async () => {
      for (const path of [...KEYED, '/actuator/PLUGINS', '/actuator/plugins/', '/yugate/console']) {
        await gateway.http.get(path).expect(404);
        await gateway.keyed(`${path}?a=1`).expect(307).expect('location', `${management.url}${path}?a=1`);
      }
      expect(upstream.seen).toHaveLength(0);
    });

    it('is found by commands that are given the main port', async () => {
      const explained = await runCommand(['explain', '--url', gateway.url, '--key', KEY, 'GET', '/api']);

      expect(explained).toMatchObject({ code: 0, output: expect.stringContaining(`${upstream.address}/api`) });
    });

    it('stays open until the main port has drained', async () => {
      const running = gateway.answer('/hold');
      await upstream.untilHolding(1);

      gateway.child.kill('SIGTERM');
      await until(() => expect(gateway.http.get('/health_check')).rejects.toThrow(/ECONNREFUSED/));
      // A new connection goes to the worker that has been free the longest, so these reach every worker.
      for (let i = 0; i < 4; i++) await management.http.get('/actuator/health/readiness').expect(503);
      expect((await management.status()).workers.map(({ requests }) => requests)).toContain(1);

      upstream.held[0].end('finished');
      expect(await running).toBe('finished');
      expect(await gateway.exited).toBe(0);
      expect(gateway.output()).not.toMatch(/"level":"error"|outlasted/);
    });
  });
}

describe('management.server.port', () => {
  it('answers probes without shenyu.health and a key, even while the main port is full', async () => {
    const { gateway, management } = await startManaged({
      'shenyu.health.enabled': false,
      'shenyu.local.sha512Key': undefined,
      'yugate.limits.connections': 1,
    });
    await until(async () => {
      const holder = rawClient(gateway.port, head('GET /'));
      await until(() => expect(holder.text).toMatch(/HTTP/));
      expect(holder.text).toMatch(/^HTTP\/1.1 200/);
    });

    await gateway.http.get('/').expect(503);
    await management.http.get('/actuator/health').expect(200);
    await until(() => management.keyed('/yugate/status').expect(404, /sha512Key/));
  });

  it('has no base path', async () => {
    const { gateway, management } = await startManaged({ 'spring.webflux.base-path': '/actuator' });

    await management.http.get('/actuator/health').expect(200);
    await management.http.get('/actuator/actuator/health').expect(404);
    await gateway.keyed('/actuator/yugate/status').expect(307).expect('location', `${management.url}/yugate/status`);
  });

  it('changes nothing when it equals server.port', async () => {
    const port = await reservePort();
    const gateway = await startGateway({ port, settings: { 'management.server.port': port } });

    await gateway.keyed('/yugate/status').expect(200);
    await gateway.http.get('/yugate/status').expect(403);
  });

  it('turns the management endpoints off at -1, and keeps the probes and the local API', async () => {
    const gateway = await startGateway({ settings: { 'management.server.port': -1 } });

    for (const path of [...KEYED, '/yugate/console']) await gateway.keyed(path).expect(404);
    await gateway.http.get('/actuator/health').expect(200);
    await gateway.keyed('/shenyu/cleanAll').expect(200);
    expect(await exportFrom(gateway.url)).toMatchObject({ code: 1, output: expect.stringMatching(/turned off/) });
  });

  it('stops the start when it is busy', async () => {
    const { port } = await startUpstream();
    const config = {
      server: { port: 0, address: LOOPBACK },
      'management.server': { port, address: LOOPBACK },
      'shenyu.netty.http.workerCount': 1,
    };

    const { code, output } = await runCommand(['--config', join(tempFolder({ 'app.yml': config }), 'app.yml')]);

    expect(code).toBe(1);
    expect(output).toContain(
      `management.server.port: cannot listen on ${LOOPBACK}:${port}: the port is already in use`,
    );
  });
});

describe('the management port of a gateway with TLS', () => {
  async function startSecure(settings) {
    const gateway = await startTlsGateway({
      files: { ...pairFiles('own', certificates().server), 'ca.pem': certificates().ca },
      settings: {
        ...ANY_PORT,
        'server.ssl': { certificate: 'own.crt', certificatePrivateKey: 'own.key' },
        ...settings,
      },
    });
    const exported = await exportFrom(`https://${LOOPBACK}:${gateway.port}`, {
      NODE_EXTRA_CA_CERTS: join(gateway.dir, 'ca.pem'),
    });
    return { gateway, exported, port: await managementPortOf(gateway) };
  }

  it('has the same certificate', async () => {
    const { exported, port } = await startSecure();

    await supertest(`https://${LOOPBACK}:${port}`).get('/actuator/health').ca(certificates().ca).expect(200);
    expect(exported.code).toBe(0);
  });

  it('can stay on plain HTTP, and then no key is redirected to it', async () => {
    const { gateway, exported, port } = await startSecure({ 'management.server.ssl.enabled': false });

    await clientOf(port).keyed('/yugate/status').expect(200);
    await gateway.get('/yugate/status').set('localKey', KEY).expect(404);
    expect(exported).toMatchObject({ code: 1, output: expect.stringContaining(`port, ${port}, over HTTP.`) });
  });
});
