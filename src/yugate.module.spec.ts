import { dirname } from 'node:path';
import { Injectable, Logger, Module } from '@nestjs/common';
import { writeFiles } from '#test/support/gateway.js';
import { configWith, host } from '#test/support/hosted-gateway.js';
import { startUpstream, unusedPort } from '#test/support/net.js';
import { definePlugin, YugateGateway, YugateModule } from './index.js';

@Injectable()
class Settings {
  readonly tenant = 'acme';
}

@Module({ providers: [Settings], exports: [Settings] })
class SettingsModule {}

@Injectable()
class TenantPlugin {
  readonly name = 'tenant';
  readonly order = 30;

  constructor(private readonly settings: Settings) {}

  onRequest({ headers }) {
    headers.set('X-Tenant', this.settings.tenant);
  }
}

describe('YugateModule', () => {
  it('runs providers and plain objects as plugins', async () => {
    const upstream = await startUpstream();
    const plain = definePlugin({ name: 'plain', order: 31, onRequest: ({ headers }) => headers.set('X-Plain', 'yes') });
    const config = configWith([{ path: '/**', upstreams: upstream.url, plugins: { tenant: {}, plain: {} } }]);
    const { http } = await host(
      YugateModule.forRoot({ config, imports: [SettingsModule], plugins: [TenantPlugin, plain] }),
    );

    await http.get('/').expect(200, 'A');

    expect(upstream.seen[0].headers).toMatchObject({ 'x-tenant': 'acme', 'x-plain': 'yes' });
  });

  it("takes its settings from the application's providers, and stops with the application", async () => {
    const [upstream, port] = [await startUpstream(), await unusedPort()];
    const useFactory = async ({ tenant }) => ({
      config: configWith([{ path: `/${tenant}`, upstreams: upstream.url }]),
      overrides: { 'server.port': port },
    });
    const { app, http } = await host(
      YugateModule.forRootAsync({ imports: [SettingsModule], inject: [Settings], useFactory }),
    );
    expect(app.get(YugateGateway).port).toBe(port);
    await http.get('/acme').expect(200, 'A');

    await app.close();

    await expect(http.get('/acme')).rejects.toThrow(/ECONNREFUSED/);
  });

  it('reads its files again when the application asks', async () => {
    const upstream = await startUpstream();
    const config = configWith([]);
    const { app, http } = await host(
      YugateModule.forRoot({ config, overrides: { 'yugate.routes.pollMs': 3_600_000 } }),
    );
    writeFiles(dirname(config), { 'routes.yml': { routes: [{ path: '/**', upstreams: upstream.url }] } });

    await app.get(YugateGateway).reload();

    await http.get('/').expect(200, 'A');
  });

  it("leaves the host's logger, environment and process listeners alone", async () => {
    const logger = { log: jest.fn(), warn: jest.fn(), error: jest.fn() };
    const events = ['SIGTERM', 'SIGINT', 'SIGHUP', 'uncaughtException', 'unhandledRejection'];
    const globals = () => [{ ...process.env }, events.map((event) => process.listenerCount(event))];
    const before = globals();

    await host(YugateModule.forRoot({ config: configWith([]) }), logger);
    new Logger('Host').log('a line of the host');

    expect(logger.log).toHaveBeenLastCalledWith('a line of the host', 'Host');
    expect(globals()).toStrictEqual(before);
  });
});
