import request from 'supertest';
import { bootModule } from '#test/support/nest.js';
import { until } from '#test/support/net.js';
import { ClusterBus, Lifecycle, StatusBoard } from '../runtime/index.js';
import { HealthModule } from './health.module.js';

const [HEALTH, LIVENESS, READINESS] = ['', '/liveness', '/readiness'].map((group) => `/actuator/health${group}`);

async function bootHealth(showDetails) {
  const settings = { 'shenyu.health.enabled': true, 'management.endpoint.health.show-details': showDetails };
  const { app } = await bootModule(HealthModule, settings, { http: true });
  await app.listen(0, '127.0.0.1');
  const http = request(app.getHttpServer());
  const components = async () => (await http.get(HEALTH).expect(200)).body.components;
  return { app, http, components, lifecycle: app.get(Lifecycle), board: app.get(StatusBoard) };
}

describe('HealthModule', () => {
  it.each([undefined, 'never', 'when-authorized', 'sometimes'])(
    'shows no components when show-details is %s',
    async (value) => {
      const { http } = await bootHealth(value);
      for (const path of [HEALTH, '/health_check', LIVENESS, READINESS])
        await http.get(path).expect(200, { status: 'UP' });
    },
  );

  it('is ready between the first configuration and the drain, and alive throughout', async () => {
    const { http, lifecycle } = await bootHealth();
    const release = lifecycle.holdReadiness('routes');
    await http.get(READINESS).expect(503, { status: 'OUT_OF_SERVICE', waitingFor: ['routes'] });
    await http.get(HEALTH).expect(200, { status: 'UP' });

    release();
    await http.get(READINESS).expect(200, { status: 'UP' });

    await lifecycle.beginDrain();
    await http.get(READINESS).expect(503, { status: 'OUT_OF_SERVICE', waitingFor: ['draining'] });
    await http.get(LIVENESS).expect(200, { status: 'UP' });
  });

  describe('with show-details: always', () => {
    it('gives each probe its own components', async () => {
      const { http, components } = await bootHealth('ALWAYS');

      expect(await components()).toMatchObject({
        configuration: { status: 'UP' },
        drain: { status: 'UP' },
        workers: { status: 'UP', details: { configured: 1, running: 1 } },
        eventLoop: { details: { delayP99Ms: expect.any(Number), delayMaxMs: expect.any(Number) } },
        heap: { status: 'UP', details: { usedBytes: expect.any(Number), limitBytes: expect.any(Number) } },
      });
      expect(Object.keys((await http.get(LIVENESS)).body.components)).toStrictEqual(['eventLoop', 'heap']);
      expect(Object.keys((await http.get(READINESS)).body.components)).toStrictEqual(['configuration', 'drain']);
    });

    it('shows each source and the registry without their errors, and stays alive and ready when they are lost', async () => {
      const { http, components, board } = await bootHealth('always');
      board.provide('sync', () => [
        { source: 'http', state: 'connected', stale: false },
        { source: 'etcd', state: 'disconnected', stale: true, lastError: 'etcd.internal refused' },
      ]);
      board.provide('registration', () => ({ type: 'consul', state: 'registering', lastError: 'consul.internal' }));

      const shown = await components();
      expect(shown['sync.http']).toStrictEqual({ status: 'UP', details: { state: 'connected', stale: false } });
      expect(shown['sync.etcd']).toStrictEqual({ status: 'DOWN', details: { state: 'disconnected', stale: true } });
      expect(shown.registration).toStrictEqual({ status: 'DOWN', details: { type: 'consul', state: 'registering' } });
      await http.get(READINESS).expect(200);
    });

    it('shows a missing worker and a full heap', async () => {
      const { app, components } = await bootHealth('always');
      jest.spyOn(app.get(ClusterBus), 'countWorkers').mockResolvedValue({ configured: 4, running: 3 });
      jest.spyOn(process, 'memoryUsage').mockReturnValue({ heapUsed: Number.MAX_SAFE_INTEGER });

      expect(await components()).toMatchObject({ workers: { status: 'DEGRADED' }, heap: { status: 'DOWN' } });
    });

    it('shows an event loop that is held up', async () => {
      const { components } = await bootHealth('always');

      await until(async () => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
        expect((await components()).eventLoop.status).toBe('DEGRADED');
      });
    });

    it('stays alive when the primary does not answer', async () => {
      const { app, components } = await bootHealth('always');
      jest.spyOn(app.get(ClusterBus), 'askPrimary').mockReturnValue(new Promise(() => {}));

      expect(await components()).toMatchObject({ primary: { status: 'DOWN' }, heap: { status: 'UP' } });
    });
  });
});
