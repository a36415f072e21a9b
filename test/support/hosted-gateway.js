// Runs the gateway's source inside a Nest application, as `YugateModule` does for its users.
import { join } from 'node:path';
import { Test } from '@nestjs/testing';
import { YugateGateway } from '#src/index.js';
import { onCleanup } from './cleanup.js';
import { clientOf, tempFolder } from './gateway.js';

const SETTINGS = {
  server: { address: '127.0.0.1', port: 0 },
  'shenyu.httpclient.strategy': 'netty',
  'shenyu.extPlugin.enabled': false,
  yugate: { 'routes.file': 'routes.yml', 'drain.delayMs': 0, 'log.level': 'error', 'errors.status': 'http' },
};

/** Writes a config file with these routes, and gives its path. */
export const configWith = (routes) =>
  join(tempFolder({ 'application.yml': SETTINGS, 'routes.yml': { routes } }), 'application.yml');

/** Starts an application that imports `yugateModule`, until the test ends. Gives the gateway's client and `app`. */
export async function host(yugateModule, logger = false) {
  const app = await Test.createTestingModule({ imports: [yugateModule] })
    .setLogger(logger)
    .compile();
  await app.init();
  onCleanup(() => app.close());
  return { app, ...clientOf(app.get(YugateGateway).port) };
}
