import { Counter, register, Registry } from 'prom-client';
import request from 'supertest';
import { onCleanup } from '#test/support/cleanup.js';
import { bootModule } from '#test/support/nest.js';
import { unusedPort } from '#test/support/net.js';
import { GatewayEvents } from '../runtime/index.js';
import { MetricsModule } from './metrics.module.js';

async function bootMetrics(props = {}) {
  const port = await unusedPort();
  const { app } = await bootModule(MetricsModule, {
    'shenyu.metrics': { enabled: true, host: '127.0.0.1', port, props },
  });
  return {
    count: (name) => app.get(GatewayEvents).emit('count', name),
    scrape: async () => (await request(`http://127.0.0.1:${port}`).get('/metrics').expect(200)).text,
  };
}

describe('MetricsModule', () => {
  it('serves its metrics on the port of its group', async () => {
    const { count, scrape } = await bootMetrics();
    count('orders_total');

    const text = await scrape();
    expect(text).toMatch(/^shenyu_request_total 0$/m);
    expect(text).toMatch(/^orders_total 1$/m);
    expect(text).not.toMatch(/process_cpu/);
  });

  it('registers each metric once, however often it is scraped', async () => {
    const { count, scrape } = await bootMetrics({ jvm_enabled: true });
    count('orders_total');
    await scrape();
    const changes = ['registerMetric', 'removeSingleMetric'].map((method) => jest.spyOn(Registry.prototype, method));

    count('orders_total');

    expect(await scrape()).toMatch(/^orders_total 2$/m);
    for (const change of changes) expect(change).not.toHaveBeenCalled();
  });

  it('keeps the numbers of two gateways apart, and out of the global registry', async () => {
    const [first, second] = [await bootMetrics(), await bootMetrics()];
    first.count('shenyu_ratelimiter_request_restrict_total');

    expect(await first.scrape()).toMatch(/^shenyu_ratelimiter_request_restrict_total 1$/m);
    expect(await second.scrape()).toMatch(/^shenyu_ratelimiter_request_restrict_total 0$/m);
    expect(register.getMetricsAsArray()).toHaveLength(0);
  });

  it("also serves a host application's metrics, and never one name twice", async () => {
    onCleanup(() => register.clear());
    new Counter({ name: 'process_cpu_seconds_total', help: 'Declared before the gateway.' }).inc(7);
    const { scrape } = await bootMetrics({ jvm_enabled: true });
    await scrape();
    new Counter({ name: 'nodejs_gc_runs_total', help: 'Declared after it.' }).inc(8);

    const samples = (await scrape()).match(/^(process_cpu_seconds|nodejs_gc_runs)_total .*/gm);
    expect(samples).toStrictEqual(['process_cpu_seconds_total 7', 'nodejs_gc_runs_total 8']);
  });
});
