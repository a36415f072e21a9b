import { bootModule } from '#test/support/nest.js';
import { until, unusedPort } from '#test/support/net.js';
import { Lifecycle } from '../runtime/index.js';
import { SyncModule } from './sync.module.js';

describe('SyncModule', () => {
  it('holds nothing up when no source has an address', async () => {
    const { app, status } = await bootModule(SyncModule);

    expect((await status()).sync).toStrictEqual([]);
    expect((await app.get(Lifecycle).state()).waitingFor).toStrictEqual([]);
  });

  it('holds readiness for a configured source, and dials it once the port is bound', async () => {
    const urls = `ws://127.0.0.1:${await unusedPort()}/websocket`;
    const { app, status } = await bootModule(SyncModule, { 'shenyu.sync.websocket.urls': urls });
    const lifecycle = app.get(Lifecycle);
    expect((await lifecycle.state()).waitingFor).toStrictEqual(['a first configuration from websocket']);
    expect((await status()).sync).toMatchObject([{ source: 'websocket', state: 'connecting' }]);

    lifecycle.markListening(9195);

    const refused = { state: 'disconnected', lastError: expect.stringContaining('ECONNREFUSED') };
    await until(async () => expect((await status()).sync).toMatchObject([refused]));
  });
});
