import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Inject, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { definePlugin, YugateGateway, YugateModule } from 'yugate';
import { launch, MAIN, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, request, startUpstream, unusedPort } from '../support/net.js';

test('the example extensions run from their own configuration', async (t) => {
  const port = await unusedPort();
  const config = join(ROOT, 'examples/plugins/application.yml');
  await untilServing(launch(t, process.execPath, [MAIN, '--config', config, `--server.port=${port}`]), port);
  const vault = (headers) => request(port, '/vault', { headers });

  const replies = [await vault(), await vault({ 'x-password': 'guess' }), await vault({ 'x-password': 'open sesame' })];
  assert.deepEqual(
    replies.map(({ status, json }) => [status, json.message ?? json.gold]),
    [
      [401, 'Wrong password'],
      [401, 'Wrong password'],
      [200, 40],
    ],
  );
  const ids = replies.map(({ headers }) => headers['x-request-id']);
  for (const id of ids) assert.match(id, /^[0-9a-f-]{36}$/);
  assert.equal(new Set(ids).size, 3);
});

test('a Nest application hosts the gateway, with providers as plugins', async (t) => {
  const upstream = await startUpstream(t);
  const dir = tempFolder(t, {
    'application.yml': { 'yugate.routes.file': 'routes.yml', 'yugate.drain.delayMs': 0, 'yugate.log.level': 'error' },
    'routes.yml': { routes: [{ path: '/**', upstreams: [upstream.url], plugins: { tenant: { header: 'x-tenant' } } }] },
  });
  const closed = [];
  class Tenants {
    current = 'acme';
    onModuleDestroy = () => closed.push('tenants');
  }
  class TenantsModule {}
  Module({ providers: [Tenants], exports: [Tenants] })(TenantsModule);
  class TenantPlugin {
    name = 'tenant';
    order = 30;
    #tenants;
    constructor(tenants) {
      this.#tenants = tenants;
    }
    onRequest({ headers }, { rule }) {
      headers.set(rule.header, this.#tenants.current);
    }
    dispose() {
      closed.push('plugin');
    }
  }
  Inject(Tenants)(TenantPlugin, undefined, 0);
  const stamp = definePlugin({
    name: 'stamp',
    order: 1,
    global: true,
    onRequest: (x) => x.headers.set('x-stamp', '1'),
  });
  class HostModule {}
  const gatewayModule = YugateModule.forRoot({
    config: join(dir, 'application.yml'),
    overrides: { 'server.address': LOOPBACK, 'server.port': 0 },
    imports: [TenantsModule],
    plugins: [TenantPlugin, { provide: 'stamp', useValue: stamp }],
  });
  Module({ imports: [gatewayModule] })(HostModule);

  const app = await NestFactory.createApplicationContext(HostModule, { logger: false, abortOnError: false });
  const { port } = app.get(YugateGateway);
  try {
    assert.equal((await request(port, '/1')).text, 'A');
    const { headers } = upstream.seen[0];
    assert.deepEqual([headers['x-tenant'], headers['x-stamp']], ['acme', '1']);
  } finally {
    await app.close();
  }
  assert.deepEqual(closed, ['plugin', 'tenants']);
  await assert.rejects(request(port, '/1'), { code: 'ECONNREFUSED' });
});

test('the public API is small', async () => {
  const names = ['FieldError', 'Fields', 'GatewayError', 'HeaderList', 'YugateGateway', 'YugateModule', 'definePlugin'];
  assert.deepEqual(Object.keys(await import('yugate')), names);
});
