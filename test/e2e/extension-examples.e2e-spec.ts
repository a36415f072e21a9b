import { join } from 'node:path';
import { Inject, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { definePlugin, YugateGateway, YugateModule } from 'yugate';
import { launch, MAIN, ROOT, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, request, startUpstream, unusedPort } from '../support/net.js';

test('the example extensions run from their own configuration', async () => {
  const port = await unusedPort();
  const config = join(ROOT, 'examples/plugins/application.yml');
  await untilServing(launch(process.execPath, [MAIN, '--config', config, `--server.port=${port}`]), port);
  const vault = (headers) => request(port, '/vault', { headers });

  const replies = [await vault(), await vault({ 'x-password': 'guess' }), await vault({ 'x-password': 'open sesame' })];
  expect(replies.map(({ status, json }) => [status, json.message ?? json.gold])).toStrictEqual([
    [401, 'Wrong password'],
    [401, 'Wrong password'],
    [200, 40],
  ]);
  const ids = replies.map(({ headers }) => headers['x-request-id']);
  for (const id of ids) expect(id).toMatch(/^[0-9a-f-]{36}$/);
  expect(new Set(ids).size).toBe(3);
});

test('a Nest application hosts the gateway, with providers as plugins', async () => {
  const upstream = await startUpstream();
  const dir = tempFolder({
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
    expect((await request(port, '/1')).text).toBe('A');
    const { headers } = upstream.seen[0];
    expect([headers['x-tenant'], headers['x-stamp']]).toStrictEqual(['acme', '1']);
  } finally {
    await app.close();
  }
  expect(closed).toStrictEqual(['plugin', 'tenants']);
  await expect(request(port, '/1')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('the public API is small', async () => {
  const names = ['FieldError', 'Fields', 'GatewayError', 'HeaderList', 'YugateGateway', 'YugateModule', 'definePlugin'];
  expect(Object.keys(await import('yugate'))).toStrictEqual(names);
});
