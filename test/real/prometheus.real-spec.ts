import { spawnSync } from 'node:child_process';
import { startMeteredGateway } from '../support/metrics.js';
import { startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { startSilentAdmin } from '../support/silent-admin.js';
import { installDebianPackages } from './support/install.js';
import { startPrometheus } from './support/prometheus.js';

const NAME = 'sh"op\\\n店';
const INSTALL_TIMEOUT_MS = 10 * 60_000;

function promtool(text) {
  const { status, stdout, stderr } = spawnSync('promtool', ['check', 'metrics'], { input: text, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

describe('Prometheus', () => {
  let gateway;

  beforeAll(async () => {
    installDebianPackages('prometheus');
    const admin = await startSilentAdmin();
    gateway = await startMeteredGateway({
      settings: {
        'shenyu.netty.http.workerCount': 2,
        'shenyu.metrics.props.jvm_enabled': true,
        'shenyu.sync.websocket.urls': admin.syncUrl,
      },
    });
    await addRoute(gateway, '/shop/**', await startUpstream(), {}, { selector: { name: NAME } });
    for (const path of ['/shop/1', '/shop/2', '/shop/"quoted"', '/nowhere']) await gateway.sendRaw(path);
    await until(async () => (await gateway.scrape()).sum('yugate_sync_change_age_seconds'));
  }, INSTALL_TIMEOUT_MS);

  it('promtool finds no fault in the metrics, though it finds one that is put there', async () => {
    const { text } = await gateway.scrape();
    expect(promtool(text)).toStrictEqual({ status: 0, output: '' });
    expect(promtool(text.replaceAll('yugate_requests_total', 'yugate_requests')).status).not.toBe(0);
  });

  it('a real server scrapes every sample and answers queries', async () => {
    const prometheus = await startPrometheus({ yugate: gateway.metricsPort });
    const query = async (text) => (await prometheus.query(text))[0];

    await until(async () => expect(await query('up')).toBe(1), 60_000);
    expect(await query('shenyu_request_total')).toBe(4);
    expect(await query(`sum(yugate_requests_total{route=${JSON.stringify(NAME)}})`)).toBe(3);
    expect(await query('yugate_sync_state{state="connected"}')).toBe(1);
    expect(await query('yugate_sync_contact_age_seconds')).toBeGreaterThanOrEqual(0);
    expect(
      await query('histogram_quantile(0.9, sum by (le) (yugate_request_duration_seconds_bucket))'),
    ).toBeGreaterThan(0);
    expect(await query('count({job="yugate", __name__!~"up|scrape_.*"})')).toBe(await query('scrape_samples_scraped'));
  });
});
