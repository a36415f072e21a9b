// Yugate and ShenYu: the same settings, and the same records from the same stand-in admin.
import { stringify } from 'yaml';
import { MAIN } from '../../test/support/gateway.js';
import { LOOPBACK, unusedPort } from '../../test/support/net.js';
import { startAdmin } from '../rig/admin.js';
import { recordsOf } from '../rig/records.js';

/** As both ship: no match cache. The tries are Yugate's index; ShenYu 2.7.1 has none. */
const MATCHING = { cache: { enabled: false }, trie: { enabled: true } };
export const MATCH_SETTINGS = { selectorMatchCache: MATCHING, ruleMatchCache: MATCHING };

/** The file replaces ShenYu's own, so it must switch off what would look for other servers. */
const JAVA_SETTINGS = {
  'spring.main.allow-bean-definition-overriding': true,
  'spring.application.name': 'shenyu-bootstrap',
  'spring.cloud.discovery.enabled': false,
  'spring.cloud.nacos.discovery.enabled': false,
  'eureka.client.enabled': false,
  'management.health.redis.enabled': false,
  'management.health.elasticsearch.enabled': false,
  'logging.level': { root: 'error', 'org.apache.shenyu': 'error' },
};

/** The records come from the setup's own `routesFile` or `admin`, or else from an admin that is started for them. */
async function originOf({ setup, backend }) {
  if (setup.routesFile) return { 'yugate.routes.file': setup.routesFile };
  const admin = setup.admin ?? (await startAdmin(recordsOf(setup, backend)));
  return { 'shenyu.sync.websocket.urls': admin.url };
}

async function filesOf(strategy, place, more) {
  const server = { address: LOOPBACK, port: place.port, ...(place.setup.http2 && { http2: { enabled: true } }) };
  const shenyu = {
    ...MATCH_SETTINGS,
    httpclient: { strategy, keepAlive: true },
    netty: { http: { selectCount: 1, workerCount: 1, accessLog: false, serverSocketChannel: { soBackLog: 4096 } } },
    heartbeat: { enabled: false },
    register: { enabled: false },
    local: { enabled: false },
    cross: { enabled: false },
  };
  return {
    'application.yml': stringify(
      { server, shenyu, ...(await originOf(place)), ...more },
      { aliasDuplicateObjects: false },
    ),
  };
}

export const yugate =
  (strategy, { node = process.execPath, main = MAIN } = {}) =>
  async (place) => ({
    command: [node, main, '--config', 'application.yml'],
    files: await filesOf(strategy, place, {
      'shenyu.metrics': { enabled: true, host: LOOPBACK, port: await unusedPort() },
    }),
  });

export const shenyu = (strategy) => async (place) => ({
  command: ['sh', '-c', `${process.env.SHENYU_COMMAND} --spring.config.location=file:application.yml`],
  files: await filesOf(strategy, place, JAVA_SETTINGS),
});
