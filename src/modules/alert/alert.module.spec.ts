import { bootModule } from '#test/support/nest.js';
import { startUpstream, until } from '#test/support/net.js';
import { GatewayEvents } from '../runtime/index.js';
import { AlertModule } from './alert.module.js';

describe('AlertModule', () => {
  it('reports an alert to the admin of its group, in a named job', async () => {
    const admin = await startUpstream('{"code":200}');
    const { app, status } = await bootModule(AlertModule, {
      'shenyu.alert': { enabled: true, admins: admin.address },
      'shenyu.namespace': 'shop',
      'yugate.alert.flushIntervalMs': 20,
    });

    app.get(GatewayEvents).emit('alert', { title: 'Disk', content: 'It is full.', level: 1 });

    const report = { url: '/alert/report', json: { title: 'Disk', content: 'It is full.', namespaceId: 'shop' } };
    await until(() => expect(admin.seen).toMatchObject([report]));
    const job = expect.objectContaining({ name: 'alert-flush', periodMs: 20, lastRunAt: expect.any(Number) });
    await until(async () => expect((await status()).jobs).toContainEqual(job));
  });
});
