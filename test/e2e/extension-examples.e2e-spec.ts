import { join } from 'node:path';
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { definePlugin, YugateGateway, YugateModule } from '#src/index.js';
import { clientOf, launch, MAIN, ROOT, tempFolder, untilServing } from '#test/support/gateway.js';
import { LOOPBACK, startUpstream, unusedPort } from '#test/support/net.js';

describe('the example extensions', () => {
  it('run from their own configuration', async () => {
    const { port, http } = clientOf(await unusedPort());
    const config = join(ROOT, 'examples/plugins/application.yml');
    await untilServing(launch(process.execPath, [MAIN, '--config', config, `--server.port=${port}`]), port);

    const replies = [
      await http.get('/vault').expect(401),
      await http.get('/vault').set('x-password', 'guess').expect(401),
      await http.get('/vault').set('x-password', 'open sesame').expect(200),
    ];
    const bodies = replies.map(({ body }) => body);
    expect(bodies).toMatchObject([{ message: 'Wrong password' }, { message: 'Wrong password' }, { gold: 40 }]);

    const ids = replies.map(({ headers }) => headers['x-request-id']);
    for (const id of ids) expect(id).toMatch(/^[0-9a-f-]{36}$/);
    expect(new Set(ids).size).toBe(3);
  });
});

describe('the package', () => {
  it('lets a Nest application host the gateway, with providers as plugins', async () => {
    const upstream = await startUpstream();
    const dir = tempFolder({
      'application.yml': { 'yugate.routes.file': 'routes.yml', 'yugate.drain.delayMs': 0, 'yugate.log.level': 'error' },
      'routes.yml': {
        routes: [{ path: '/**', upstreams: [upstream.url], plugins: { tenant: { header: 'x-tenant' } } }],
      },
    });
    const closed = [];

    @Injectable()
    class Tenants {
      readonly current = 'acme';

      onModuleDestroy() {
        closed.push('tenants');
      }
    }

    @Module({ providers: [Tenants], exports: [Tenants] })
    class TenantsModule {}

    @Injectable()
    class TenantPlugin {
      readonly name = 'tenant';
      readonly order = 30;

      constructor(private readonly tenants: Tenants) {}

      onRequest({ headers }, { rule }) {
        headers.set(rule.header, this.tenants.current);
      }

      dispose() {
        closed.push('plugin');
      }
    }

    const stamp = definePlugin({
      name: 'stamp',
      order: 1,
      global: true,
      onRequest: (x) => x.headers.set('x-stamp', '1'),
    });

    @Module({
      imports: [
        YugateModule.forRoot({
          config: join(dir, 'application.yml'),
          overrides: { 'server.address': LOOPBACK, 'server.port': 0 },
          imports: [TenantsModule],
          plugins: [TenantPlugin, { provide: 'stamp', useValue: stamp }],
        }),
      ],
    })
    class HostModule {}

    const app = await NestFactory.createApplicationContext(HostModule, { logger: false, abortOnError: false });
    const { http } = clientOf(app.get(YugateGateway).port);
    try {
      await http.get('/1').expect(200, 'A');
      expect(upstream.seen[0].headers).toMatchObject({ 'x-tenant': 'acme', 'x-stamp': '1' });
    } finally {
      await app.close();
    }
    expect(closed).toStrictEqual(['plugin', 'tenants']);
    await expect(http.get('/1')).rejects.toThrow(/ECONNREFUSED/);
  });

  it('has a small public API', async () => {
    const script = `console.log(JSON.stringify(Object.keys(await import('yugate'))))`;
    const { exited, output } = launch(process.execPath, ['--input-type=module', '--eval', script], { cwd: ROOT });
    expect(await exited, output()).toBe(0);

    const names = [
      'FieldError',
      'Fields',
      'GatewayError',
      'Handle',
      'HeaderList',
      'UpstreamError',
      'YugateGateway',
      'YugateModule',
      'definePlugin',
      'middlewarePlugin',
    ];
    expect(JSON.parse(output())).toStrictEqual(names);
  });
});
