// Runs the alert rules and the dashboard's queries in a real Prometheus, on gateways that are first well and then broken.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parse } from 'yaml';
import { certificates } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { ROOT, writeFiles } from '../support/gateway.js';
import { startMeteredGateway } from '../support/metrics.js';
import { LOOPBACK, startUpstream, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { addRoute, uri, usePlugin } from '../support/routes.js';
import { startSilentAdmin } from '../support/silent-admin.js';
import { pairFiles, startTlsGateway } from '../support/tls-gateway.js';
import { INSTALL_TIMEOUT_MS, installDebianPackages } from './support/install.js';
import { startPrometheus } from './support/prometheus.js';
import { run } from './support/run.js';

const ALERTS_FILE = join(ROOT, 'docker/monitoring/alerts.yml');
const rules = parse(readFileSync(ALERTS_FILE, 'utf8')).groups.flatMap((group) => group.rules);
const dashboard = JSON.parse(readFileSync(join(ROOT, 'docker/monitoring/dashboard.json'), 'utf8'));
const LIMIT_MS = 60_000;

/** Fills in Grafana's variables as if "All" were chosen. One that the dashboard does not define stays, and finds no data. */
function expand(query) {
  const names = dashboard.templating.list.map(({ name }) => name);
  return query
    .replaceAll('$__rate_interval', '5m')
    .replace(/\$(\w+)/g, (all, name) => (names.includes(name) ? '.*' : all));
}

// The tests of this block build on each other, since a Prometheus needs several scrapes before a rate has a value.
describe('the alert rules and the dashboard', () => {
  const paths = ['/well', '/nowhere'];
  let gateway, secure, admin, upstream, prometheus;

  const certificateFiles = (validDays) => pairFiles('site', certificates().authority.issue('site', { validDays }));
  const firing = async () => (await prometheus.api('alerts')).alerts.filter(({ state }) => state === 'firing');
  const shown = new Set();

  /** Waits until each alert has fired for `job`, with a summary that could be filled in. */
  const expectAlerts = (job, ...names) =>
    until(async () => {
      const alerts = (await firing()).filter(({ labels }) => labels.job === job);
      expect(alerts.map(({ labels }) => labels.alertname)).toStrictEqual(expect.arrayContaining(names));
      for (const { annotations } of alerts) expect(annotations.summary).not.toMatch(/error expanding|no value|\{\{/);
      for (const name of names) shown.add(name);
    }, LIMIT_MS);

  /** Requests each of `paths` again and again, because a counter that stands still has no rate. */
  function keepRequesting() {
    let isOver = false;
    const done = (async () => {
      while (!isOver) await Promise.all([...paths.map((path) => gateway.sendRaw(path)), delay(50)]);
    })();
    onCleanup(() => ((isOver = true), done));
  }

  beforeAll(async () => {
    installDebianPackages('prometheus');
    [admin, upstream] = [await startSilentAdmin(), await startUpstream()];
    gateway = await startMeteredGateway({
      settings: {
        'shenyu.metrics.props.jvm_enabled': true,
        'shenyu.netty.http.accessLog': true,
        'shenyu.upstreamCheck': { enabled: true, interval: 200 },
      },
    });
    await addRoute(gateway, '/well', upstream, {}, { selector: { name: 'well' } });
    const securePort = await reservePort();
    secure = await startTlsGateway({
      settings: {
        'server.ssl': { certificate: 'site.crt', certificatePrivateKey: 'site.key' },
        'shenyu.metrics': { enabled: true, host: LOOPBACK, port: securePort },
        'shenyu.sync.websocket.urls': admin.syncUrl,
        'yugate.routes.file': 'routes.yml',
      },
      files: {
        ...certificateFiles(90),
        'routes.yml': { plugins: { divide: 'external' }, routes: [{ path: '/well', upstreams: upstream.url }] },
      },
    });
    await until(() => secure.get('/actuator/health/readiness').expect(200), LIMIT_MS);
    // Without `for`, an alert fires as soon as its condition holds. Nothing listens on the third job's port.
    const groups = [{ name: 'yugate', rules: rules.map((rule) => ({ ...rule, for: undefined })) }];
    const jobs = { plain: gateway.metricsPort, secure: securePort, 'no gateway': await reservePort() };
    prometheus = await startPrometheus(jobs, groups);
    keepRequesting();
  }, INSTALL_TIMEOUT_MS);

  it('promtool accepts the rules as they are shipped', async () => {
    expect(await run('promtool', ['check', 'rules', ALERTS_FILE])).toContain(`SUCCESS: ${rules.length} rules found`);
  });

  it('no alert holds for gateways that are well, though clients ask for routes that do not exist', async () => {
    await until(async () => {
      expect(await prometheus.query('rate(yugate_requests_total{route="well"}[5m]) > 0.1')).toHaveLength(1);
      expect(await prometheus.query('count(yugate_plugins_not_running)')).toStrictEqual([2]);
      expect(await prometheus.query('up == 0')).toHaveLength(1);
      for (const { alert, expr } of rules) expect(await prometheus.query(expr), alert).toStrictEqual([]);
    }, LIMIT_MS);
  });

  it('alerts fire for failing, dead and slow upstreams', async () => {
    const failing = await startUpstream('', { respond: (_, response) => response.writeHead(500).end() });
    const slow = await startUpstream('', { respond: (_, response) => setTimeout(() => response.end(), 2600) });
    const dead = { address: `${LOOPBACK}:${await reservePort()}` };
    for (const [name, target] of Object.entries({ failing, slow, dead })) {
      await addRoute(gateway, `/${name}`, target, {}, { selector: { name } });
    }
    paths.push('/failing', '/dead');
    const slowlyRising = 'rate(yugate_requests_total{route="slow"}[5m]) > 0';
    await until(async () => {
      await gateway.sendRaw('/slow');
      expect(await prometheus.query(slowlyRising)).toHaveLength(1);
    }, LIMIT_MS);
    const ofUpstreams = ['YugateUpstreamDown', 'YugateRouteWithoutUpstream'];
    await expectAlerts('plain', 'YugateServerErrors', 'YugateGatewayErrors', 'YugateSlowRoute', ...ofUpstreams);
  });

  it('alerts fire for a bad record, a missing plugin and a lost control plane', async () => {
    await addRoute(gateway, [uri('/bad/(', 'regex')], upstream);
    await usePlugin(gateway, 'oauth2', '/private/**', {});
    admin.stop();
    await expectAlerts('plain', 'YugateRecordsRejected', 'YugatePluginNotRunning');
    await expectAlerts('secure', 'YugateRoutesStale');
  });

  it('an alert fires for a log that nobody reads', async () => {
    gateway.child.stdout.pause();
    onCleanup(() => gateway.child.stdout.resume());
    await until(async () => {
      await Promise.all(Array.from({ length: 100 }, () => gateway.sendRaw(`/${'long'.repeat(1000)}`)));
      expect((await gateway.scrape()).sum('yugate_log_lines_dropped_total')).toBeGreaterThan(0);
    }, LIMIT_MS);
    await expectAlerts('plain', 'YugateLogLinesDropped');
  });

  it('alerts fire for a certificate that expires soon, and for one that is damaged', async () => {
    writeFiles(secure.dir, certificateFiles(13));
    await expectAlerts('secure', 'YugateCertificateExpiring');
    writeFiles(secure.dir, { 'site.key': 'damaged' });
    await expectAlerts('secure', 'YugateCertificateRefused');
  });

  it("each of the dashboard's panels and variables gets data", async () => {
    const queries = dashboard.panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expand(expr)));
    expect(queries.length).toBeGreaterThan(20);
    await until(async () => {
      for (const query of queries) expect((await prometheus.query(query)).some(Number.isFinite), query).toBe(true);
    }, LIMIT_MS);
    for (const { query } of dashboard.templating.list.filter(({ type }) => type === 'query')) {
      const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(expand(query));
      expect(await prometheus.api(`label/${label}/values`, { 'match[]': selector }), query).not.toHaveLength(0);
    }
  });

  it('an alert fires for a gateway that is gone, and by then every rule has fired', async () => {
    await secure.stop();
    await expectAlerts('secure', 'YugateDown');
    expect([...shown].sort()).toStrictEqual(rules.map(({ alert }) => alert).sort());
  });
});
