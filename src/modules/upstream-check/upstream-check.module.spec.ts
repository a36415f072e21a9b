import { bootModule, routeTo } from '#test/support/nest.js';
import { startUpstream, until } from '#test/support/net.js';
import { RecordStore } from '../routing/index.js';
import { UpstreamCheckModule } from './upstream-check.module.js';

const probeJobOf = ({ jobs }) => jobs.find(({ name }) => name === 'upstream-probes');

describe('UpstreamCheckModule', () => {
  it('schedules no probes unless they are enabled', async () => {
    const { status } = await bootModule(UpstreamCheckModule);
    expect(probeJobOf(await status())).toBeUndefined();
  });

  it('probes in a named job, and finds an upstream that has gone down', async () => {
    const { app, status } = await bootModule(UpstreamCheckModule, {
      'shenyu.upstreamCheck': { enabled: true, interval: 20 },
    });
    const upstream = await startUpstream();
    await app.get(RecordStore).apply('test', routeTo(upstream));
    expect((await status()).upstreams).toMatchObject([{ origin: upstream.url, healthy: true, probed: true }]);

    upstream.stop();

    await until(async () => expect((await status()).upstreams).toMatchObject([{ healthy: false }]));
    await until(async () =>
      expect(probeJobOf(await status())).toMatchObject({ periodMs: 20, lastRunAt: expect.any(Number) }),
    );
  });
});
