// A setting of Spring's, or of an older ShenYu, is obeyed or named. These need every config class, so they are here.
import '#src/app.module.js';
import { join } from 'node:path';
import { knownKeys } from '#src/modules/config/binding/known-keys.js';
import { renamingFor } from '#src/modules/config/foreign/renamed-keys.js';
import { loadConfig } from '#src/modules/config/index.js';
import { runCommand, startGateway, tempFolder } from '../support/gateway.js';

function load(text, { name = 'application.yml', files, env = {}, args } = {}) {
  const dir = tempFolder({ [name]: text, ...files });
  const config = loadConfig({ file: join(dir, name), env, args });
  return {
    setting: (key) => config.setting(key),
    warnings: config.warnings.map((line) => line.replace(`${dir}/`, '')),
  };
}

const NACOS = 'spring.cloud.nacos.discovery';

describe('keys that Yugate does not read', () => {
  // prettier-ignore
  it.each([
    [`${NACOS}: { enabled: true, server-addr: x }`, /^application.yml:1: \S+enabled, \S+server-addr are ignored: .* no Nacos discovery/],
    [`${NACOS}.serverAddr: x`, /no Nacos discovery/],
    ['spring.cloud.consul.host: x', /no Consul discovery/],
    ['spring.cloud.zookeeper.connect-string: x', /no ZooKeeper discovery/],
    ['spring.cloud.kubernetes.discovery.all-namespaces: true', /no Kubernetes discovery/],
    ['orders.ribbon.listOfServers: x', /no static discovery/],
    ['spring.cloud.discovery.enabled: false', /set eureka.client.enabled: false/],
    ['eureka.client.register-with-eureka: true', /does not register itself/],
    ['server.forward-headers-strategy: native', /yugate.trustedProxies/],
    ['spring.codec.max-in-memory-size: 64MB', /yugate.limits.bodyBytes/],
    ['spring.security.user.password: hunter2', /spring.security.user.password is ignored: Spring Security/],
    ['management.endpoints.web.exposure.include: [health, prometheus]', /exposure.include is ignored: .*only health/],
    ['management.endpoint.health.enabled: false\nshenyu.health.enabled: true', /shenyu.health.enabled turns/],
    ['logging.file.name: x.log', /standard output only/],
    ['logging.level: debug', /logging.level must be a section/],
    ['spring.brand.new: 1', /^application.yml:1: spring.brand.new is ignored: Yugate has no such setting$/],
    ['shenyu.trie.childrenSize: 1', /shenyu.ruleMatchCache.trie$/],
    ['shenyu.matchCache.maxFreeMemory: 256', /selectorMatchCache.cache.maximumSize/],
    ['', /^application.yml: the file is empty/],
    ['# only a comment\n---\n', /the file is empty/],
    ['shenyu.cross.enabled: true', /shenyu.cross.enabled: .*no origin is allowed/],
    ['{"server.port": 1, // mine\n"server.address": "127.0.0.1"}', /JSON has no comments/],
  ])('%j is named', (text, warning) => {
    const { warnings } = load(text);
    expect(warnings).toStrictEqual([expect.stringMatching(warning)]);
    expect(warnings[0]).not.toContain('hunter2');
  });

  it.each([
    'spring: { main.allow-circular-references: true, application.name: x, codec.max-in-memory-size: 2MB }',
    'spring.codec.max-in-memory-size: 8MB\nyugate.limits.bodyBytes: 8MB',
    `${NACOS}: { enabled: false, server-addr: x }`,
    `${NACOS}.server-addr: x\nspring.cloud.discovery.enabled: false\neureka.client.enabled: false`,
    'eureka: { client.enabled: false, instance.prefer-ip-address: true }',
    'management: { health.redis.enabled: false, endpoints.web.exposure.include: [health, info] }',
    'spring.brand: { enabled: false, new: 1 }',
    'logging.level: { reactor.netty: debug, org.apache.shenyu.lottery: debug }',
    'my-extension.anything: 1',
  ])('%j changes nothing, and gives no warning', (text) => {
    expect(load(text).warnings).toStrictEqual([]);
  });

  it('are judged by the value in force', () => {
    const [on, off] = [true, false].map((value) => `${NACOS}.enabled: ${value}\nspring.profiles.active: a`);
    expect(load(on, { files: { 'application-a.yml': `${NACOS}.enabled: false` } }).warnings).toStrictEqual([]);
    expect(load(on, { env: { SPRING_CLOUD_NACOS_DISCOVERY_ENABLED: 'false' } }).warnings).toStrictEqual([]);
    expect(load(off, { env: { SPRING_CLOUD_NACOS_DISCOVERY_ENABLED: 'true' } }).warnings).toHaveLength(1);
  });

  it("are named as variables too, but other programs' variables are not", () => {
    const others = { SERVER_NAME: 'x', LOGGING_DIR: 'x', SPRING_APP_SERVICE_HOST: 'x', SPRING_APP_PORT_80_TCP: 'x' };
    const env = { ...others, SERVER_FORWARD_HEADERS_STRATEGY: 'native', SPRING_APPLICATION_JSON: '{}' };
    expect(load('server.port: 1', { env }).warnings).toStrictEqual([
      expect.stringMatching(/^environment variable SERVER_FORWARD_HEADERS_STRATEGY: .*trustedProxies/),
      expect.stringMatching(/^environment variable SPRING_APPLICATION_JSON: /),
    ]);
  });

  it('are named by validate and at start-up', async () => {
    const gateway = await startGateway({ settings: { [`${NACOS}.enabled`]: true } });
    const { code, output } = await runCommand(['validate', '--config', gateway.configFile]);
    expect([code, output]).toStrictEqual([0, expect.stringMatching(/^warning: .*no Nacos discovery/m)]);
    expect(gateway.output()).toMatch(/"level":"warn".*no Nacos discovery/);
  });
});

describe('an unknown key', () => {
  it.each([
    ['shenyu.httpclient.keepAliev', 'shenyu.httpclient.keepAlive'],
    ['shenyu.httpclient.maxConnections', 'shenyu.httpclient.pool.maxConnections'],
    ['sync.websocket.urls', 'shenyu.sync.websocket.urls'],
    ['shenyu.sync.http.foo', undefined],
    ['shenyu.tree.matchMode', undefined],
  ])('%s is pointed at %s', (key, meant) => {
    const hint = meant ? `; the nearest known key is ${meant}` : '';
    expect(load(`${key}: 1`).warnings).toStrictEqual([`application.yml:1: unknown key ${key}${hint}`]);
  });
});

describe("jasypt's values", () => {
  const text = 'secret: ENC(hunter2)\nshenyu.httpclient.proxy.password: ${secret}';

  it('are named by their keys, and never shown', () => {
    const { warnings } = load(text);
    expect(warnings).toStrictEqual([
      expect.stringMatching(/^application.yml:1: secret holds a jasypt ENC/),
      expect.stringMatching(/^application.yml:2: shenyu.httpclient.proxy.password holds a jasypt ENC/),
    ]);
    expect(warnings.join()).not.toContain('hunter2');
  });

  it('are no trouble once a variable replaces them', () => {
    const env = { SHENYU_HTTPCLIENT_PROXY_PASSWORD: 'plain' };
    expect(load('shenyu.httpclient.proxy.password: ENC(x)', { env }).warnings).toStrictEqual([]);
  });
});

describe('keys of ShenYu 2.4 and 2.5', () => {
  it.each([
    ['netty.tcp.workerCount', 3, 'netty.http.workerCount'],
    ['netty.tcp.socketChannel.tcpNoDelay', false, 'netty.http.socketChannel.tcpNoDelay'],
    ['netty.tcp.tcp-nodelay', false, 'netty.http.socketChannel.tcpNoDelay'],
    ['netty.tcp.soBacklog', 7, 'netty.http.serverSocketChannel.soBackLog'],
    ['fileMaxSize', 7, 'file.maxSize'],
    ['matchCache.enabled', true, 'selectorMatchCache.cache.enabled'],
    ['matchCache.selectorEnabled', true, 'selectorMatchCache.cache.enabled'],
    ['matchCache.ruleEnabled', true, 'ruleMatchCache.cache.enabled'],
    ['trie.matchMode', 'pathPattern', 'ruleMatchCache.trie.matchMode'],
  ])('%s: %s is read as %s', (old, value, successor) => {
    const { setting, warnings } = load(`shenyu.${old}: ${value}`);
    expect(setting(`shenyu.${successor}`)).toBe(value);
    expect(warnings).toStrictEqual([expect.stringContaining('is from an older ShenYu, and is read as shenyu.')]);
  });

  it("are never taken for today's", () => {
    expect(knownKeys().filter(({ key, info }) => info.type !== 'section' && renamingFor(key))).toStrictEqual([]);
  });

  it('yield to the present name in one source, and win from a stronger one', () => {
    const text = 'shenyu.netty.http.workerCount: 2\nshenyu.netty.tcp.workerCount: 3';
    const workers = (env) => load(text, { env }).setting('shenyu.netty.http.workerCount');
    expect([workers({}), workers({ SHENYU_NETTY_TCP_WORKERCOUNT: '5' })]).toStrictEqual([2, 5]);
  });

  it.each(['0', '${NOPE}', '[1]'])('with the wrong value %s are a warning, and the default applies', (value) => {
    const { setting, warnings } = load(`shenyu.netty.tcp.workerCount: ${value}`);
    expect([setting('shenyu.netty.http.workerCount'), warnings.length]).toStrictEqual([4, 2]);
  });

  it.each([
    ['*', 'false'],
    ['https://other.test, https://app.test', 'true'],
  ])('allowedOrigin: "%s" allows the origin, with credentials %s', async (allowedOrigin, credentials) => {
    const gateway = await startGateway({
      settings: { 'shenyu.cross': { enabled: true, allowedOrigin, allowCredentials: true } },
    });
    await gateway.http
      .options('/x')
      .set('Origin', 'https://app.test')
      .expect('Access-Control-Allow-Origin', 'https://app.test')
      .expect('Access-Control-Allow-Credentials', credentials);
  });
});

describe('logging.level', () => {
  it.each([
    ['logging.level.root: WARN', {}, 'warn'],
    ['logging.level: { root: error, org.apache.shenyu: TRACE }', {}, 'debug'],
    ['logging.level: { ROOT: fatal, org.springframework: debug }', {}, 'error'],
    ['logging.level.root: off', {}, 'off'],
    ['logging.level.org.apache.shenyu: info', { LOGGING_LEVEL_ORG_APACHE_SHENYU: 'error' }, 'error'],
    ['server.port: 1', { LOGGING_LEVEL_ROOT: 'debug' }, 'debug'],
    ['logging.level.root: error\nyugate.log.level: info', {}, 'info'],
  ])('%j with %j gives %s', (text, env, level) => {
    const { setting, warnings } = load(text, { env });
    expect([setting('yugate.log.level'), warnings]).toStrictEqual([level, []]);
  });

  it.each([
    ['root: loud', /^application.yml:3: logging.level.root: is not one of/],
    ['root: ${NOPE}', /is not set and has no default; it is ignored$/],
    ['org.apache.shenyu.plugin.divide: debug', /the whole gateway has one level/],
  ])('%s is a warning', (line, warning) => {
    const { setting, warnings } = load(`logging.level:\n  reactor: info\n  ${line}`);
    expect([setting('yugate.log.level'), warnings]).toStrictEqual(['info', [expect.stringMatching(warning)]]);
  });
});
