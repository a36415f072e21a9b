// Builds docker/Dockerfile, whose `npm ci` needs the npm registry, and runs the image.
import { chmodSync } from 'node:fs';
import { clientOf, tempFolder, untilServing } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until } from '../support/net.js';
import { reservePort } from '../support/ports.js';
import { startSilentAdmin } from '../support/silent-admin.js';
import { buildImage } from './support/buildah.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';

describe('the image', () => {
  let image;

  beforeAll(async () => {
    image = await buildImage('node:24-slim');
  }, INSTALL_TIMEOUT_MS);

  async function outputOf(command, options) {
    const { exited, output } = image.start(command, options);
    expect(await exited, output()).toBe(0);
    return output();
  }

  async function startGateway({ env: moreEnv, volumes }) {
    const [port, metricsPort] = [await reservePort(), await reservePort()];
    const env = {
      SERVER_ADDRESS: LOOPBACK,
      SERVER_PORT: port,
      SHENYU_METRICS_HOST: LOOPBACK,
      SHENYU_METRICS_PORT: metricsPort,
      ...moreEnv,
    };
    const container = image.start([...image.config.Entrypoint, ...image.config.Cmd], { env, volumes });
    await untilServing(container, port);
    return { ...container, env, http: clientOf(port).http, exporter: clientOf(metricsPort).http };
  }

  it('proxies a request under a mounted config, and keeps its metrics on', async () => {
    const upstream = await startUpstream('from the upstream');
    const etc = tempFolder({
      'application.yml': 'yugate.routes.file: routes.yml',
      'routes.yml': { routes: [{ name: 'shop', path: '/shop/**', upstreams: upstream.url }] },
    });
    chmodSync(etc, 0o755);
    const { http, exporter } = await startGateway({ volumes: { '/etc/yugate': etc } });

    await http.get('/shop/1').expect(200, 'from the upstream');
    await until(() => exporter.get('/metrics').expect(200, /^yugate_requests_total\{route="shop".* 1$/m));
  });

  it('with its own config, writes its snapshot and passes its health check', async () => {
    const admin = await startSilentAdmin();
    const { env } = await startGateway({
      env: { SHENYU_SYNC_WEBSOCKET_URLS: admin.syncUrl, SHENYU_SYNC_WEBSOCKET_ALLOWORIGIN: 'ws://localhost:9195' },
    });
    await outputOf(image.config.Healthcheck.Test.slice(1), { env });
    await until(() => outputOf(['sh', '-c', 'test -s /var/lib/yugate/snapshot.json']), 60_000);
  });

  it('runs as user 1000, has the command on its path, and holds neither the source nor the compiler', async () => {
    expect(await outputOf(['node', '--print', 'process.getuid()'])).toBe('1000\n');
    expect(await outputOf(['yugate', 'validate', '--config', '/etc/yugate/application.yml'])).toContain('is valid');
    await outputOf(['sh', '-c', 'test ! -e /app/src && test ! -e /app/node_modules/typescript']);
  });
});
