// Keys that a Spring gateway or an older ShenYu reads, and Yugate does not. A key that a config class declares never
// reaches this table.
import { parseBoolean } from '../../../common/text/parse-boolean.js';
import { convert } from '../binding/values.js';
import { canonical } from '../sources/source.js';
import { keyPattern } from './key-pattern.js';

/** One key as it is set, for a row to judge. */
export interface ForeignSetting {
  readonly text: string;
  /** Whether this key is `enabled: false`, or lies in a section that is. */
  readonly isSwitchedOff: boolean;
  /** Whether another key, which need not be Yugate's, is false. */
  readonly isOff: (key: string) => boolean;
  /** The value of one of Yugate's keys. */
  readonly boundValue: (key: string) => unknown;
}

export interface ForeignKeys {
  /** Each stands for itself and all keys below it. */
  readonly prefixes: readonly string[];
  /** What Yugate does, and what the operator can do instead. A row without it is always harmless. */
  readonly advice?: string;
  /** Whether Yugate already behaves as the setting asks. By default that is so for a feature which is switched off. */
  readonly isHarmless?: (setting: ForeignSetting) => boolean;
}

const valueIs =
  (pattern: RegExp) =>
  ({ text }: ForeignSetting) =>
    pattern.test(text.trim());
const whenTrue = ({ text }: ForeignSetting) => parseBoolean(text) === true;
const whenFalse = ({ text }: ForeignSetting) => parseBoolean(text) === false;
const never = () => false;
const whenEurekaIsOff = ({ isOff }: ForeignSetting) =>
  isOff('eureka.client.enabled') || isOff('spring.cloud.discovery.enabled');

const discovery = (name: string, ...prefixes: string[]): ForeignKeys => ({
  prefixes,
  advice: `Yugate has no ${name} discovery; the springCloud plugin finds instances in Eureka only, so use that, or list the upstreams in a divide selector`,
  isHarmless: ({ isSwitchedOff, isOff }) => isSwitchedOff || isOff('spring.cloud.discovery.enabled'),
});

const NOT_REGISTERED = 'Yugate does not register itself in Eureka; shenyu.register can use ZooKeeper, etcd or Consul';

const DISCOVERY: ForeignKeys[] = [
  discovery('Nacos', 'spring.cloud.nacos.discovery', 'spring.cloud.nacos.server-addr'),
  discovery('Consul', 'spring.cloud.consul'),
  discovery('ZooKeeper', 'spring.cloud.zookeeper'),
  discovery('Kubernetes', 'spring.cloud.kubernetes'),
  discovery('Polaris', 'spring.cloud.polaris'),
  discovery('static', 'spring.cloud.discovery.client.simple'),
  { ...discovery('static', '*.ribbon.listOfServers'), isHarmless: never },
  {
    prefixes: ['shenyu.discovery'],
    advice:
      'Yugate does not watch a registry for upstreams; set discovery up in shenyu-admin, which sends the upstreams to the gateway',
  },
  {
    prefixes: ['spring.cloud.discovery.enabled'],
    advice: 'it does not turn Eureka off here; set eureka.client.enabled: false',
    isHarmless: (setting) => whenTrue(setting) || setting.isOff('eureka.client.enabled'),
  },
  {
    prefixes: ['eureka.client.register-with-eureka'],
    advice: NOT_REGISTERED,
    isHarmless: (setting) => whenFalse(setting) || whenEurekaIsOff(setting),
  },
  {
    prefixes: ['eureka.instance'],
    advice: NOT_REGISTERED,
    isHarmless: (setting) => whenEurekaIsOff(setting) || setting.isOff('eureka.client.register-with-eureka'),
  },
  {
    prefixes: ['eureka.client.registry-fetch-interval-seconds'],
    advice: 'set shenyu.ribbon.serverListRefreshInterval, in milliseconds',
    isHarmless: whenEurekaIsOff,
  },
  {
    prefixes: ['eureka.client.fetch-registry'],
    advice: 'to stop asking Eureka, set eureka.client.enabled: false',
    isHarmless: (setting) => whenTrue(setting) || whenEurekaIsOff(setting),
  },
  {
    prefixes: ['eureka.client'],
    advice: 'of the Eureka client, Yugate reads only enabled and serviceUrl.defaultZone',
    isHarmless: whenEurekaIsOff,
  },
  {
    prefixes: ['spring.cloud.loadbalancer', 'ribbon', '*.ribbon'],
    advice: "set the balancer, the timeout and the retries in the rule's handle",
  },
];

const CONFIG_SOURCES: ForeignKeys[] = [
  { prefixes: ['spring.config.import'], advice: "imports are not followed; use a profile's file" },
  {
    prefixes: ['spring.config.location', 'spring.config.additional-location', 'spring.config.name'],
    advice: "name the file with --config, and put further settings in a profile's file",
  },
  { prefixes: ['spring.application.json'], advice: 'give each key a variable of its own, such as SERVER_PORT' },
  {
    prefixes: ['spring.cloud.config', 'spring.cloud.nacos.config', 'spring.cloud.vault', 'apollo.bootstrap'],
    advice: 'Yugate fetches no settings from a config server; put them in this file or in environment variables',
  },
  { prefixes: ['jasypt'], advice: 'Yugate decrypts no values; give each secret through an environment variable' },
];

const SERVER: ForeignKeys[] = [
  {
    prefixes: ['server.forward-headers-strategy', 'server.use-forward-headers'],
    advice: 'list the proxies whose X-Forwarded-For counts in yugate.trustedProxies',
    isHarmless: never,
  },
  { prefixes: ['server.netty.idle-timeout'], advice: 'set yugate.limits.idleTimeoutMs' },
  {
    prefixes: ['server.netty.connection-timeout', 'server.connection-timeout'],
    advice: 'set yugate.limits.headersTimeoutMs',
  },
  { prefixes: ['server.netty'], advice: "the listener's limits are under yugate.limits and shenyu.netty.http" },
  {
    prefixes: ['server.error'],
    advice: "errors have ShenYu's JSON body, and yugate.errors.status chooses their status",
  },
  {
    prefixes: ['server.servlet.context-path'],
    advice: "it does nothing in ShenYu's gateway either; to serve below a prefix, set spring.webflux.base-path",
  },
  {
    prefixes: ['server.servlet', 'server.tomcat', 'server.undertow', 'server.jetty'],
    advice: "there is no servlet container, here or in ShenYu's gateway; the listener's limits are under yugate.limits",
  },
  {
    prefixes: ['spring.codec.max-in-memory-size', 'spring.http.codecs.max-in-memory-size'],
    advice: 'set yugate.limits.bodyBytes, which limits the bodies that plugins read',
    // ShenYu's own file says 2MB, which is also Yugate's default.
    isHarmless: ({ text, boundValue }) =>
      [2 * 2 ** 20, boundValue('yugate.limits.bodyBytes')].includes(convert({ type: 'size' }, text)),
  },
  {
    prefixes: ['spring.webflux.multipart', 'spring.servlet.multipart'],
    advice: 'limit uploads with shenyu.file.maxSize',
    isHarmless: never,
  },
  {
    prefixes: ['spring.security'],
    advice: 'Spring Security does not run here, so it protects nothing; use a plugin such as jwt, basicAuth or keyAuth',
  },
  {
    prefixes: ['spring.redis', 'spring.data.redis'],
    advice: "Redis is set in the config of the plugin that uses it, such as rateLimiter's",
  },
  {
    prefixes: ['spring.cloud.gateway'],
    advice: "Spring Cloud Gateway's routes and filters are not read; write them in the routes file",
  },
  {
    prefixes: ['dubbo', 'motan', 'com.alipay.sofa', 'shenyu.dubbo'],
    advice: 'Yugate does not call Dubbo, Motan or SOFA services',
  },
  {
    prefixes: ['hystrix', 'resilience4j', 'spring.cloud.sentinel', 'spring.cloud.circuitbreaker'],
    advice: "limits and circuit breakers are set in a plugin's rules",
  },
];

const ACTUATOR: ForeignKeys[] = [
  {
    prefixes: ['management.endpoint.health.enabled', 'management.endpoints.enabled-by-default'],
    advice: 'shenyu.health.enabled turns the health endpoints on and off',
    isHarmless: (setting) => whenTrue(setting) || setting.isOff('shenyu.health.enabled'),
  },
  // The liveness and readiness probes are always among the health endpoints.
  {
    prefixes: [
      'management.endpoint.health.probes',
      'management.health.livenessstate',
      'management.health.readinessstate',
    ],
  },
  {
    prefixes: ['management.endpoints.web.exposure.include'],
    advice:
      "of Spring's actuator endpoints, only health is served; shenyu.metrics has the metrics, and the console the rest",
    // ShenYu's own file exposes `info`, which is an empty document there.
    isHarmless: valueIs(/^((health|info)\s*(,\s*|$))+$/i),
  },
  {
    prefixes: ['management.endpoints.web.base-path'],
    advice: 'the health endpoints stay at /actuator/health',
    isHarmless: valueIs(/^\/actuator\/?$/),
  },
  {
    prefixes: [
      'management.metrics',
      'management.prometheus',
      'management.endpoint.prometheus',
      'management.endpoint.metrics',
    ],
    advice: 'Prometheus metrics are served on the port that shenyu.metrics sets',
  },
  { prefixes: ['management.health'], advice: "Yugate's health checks are fixed, and Spring's are not among them" },
  {
    prefixes: ['management.tracing', 'management.zipkin', 'management.otlp', 'spring.sleuth', 'spring.zipkin'],
    advice: 'Yugate records no traces; tracing headers pass through unchanged',
  },
  {
    prefixes: ['management.server.base-path'],
    advice: 'the paths on the management port have no prefix',
    isHarmless: valueIs(/^\/$/),
  },
  {
    prefixes: ['management.server.ssl'],
    advice: 'the management port takes its certificate and its TLS settings from server.ssl',
  },
];

const LOGGING: ForeignKeys[] = [
  {
    prefixes: ['logging.file', 'logging.path', 'logging.logback', 'logging.log4j2'],
    advice: 'the log goes to standard output only; redirect it, or let the service manager keep it',
  },
  {
    prefixes: ['logging.config', 'logging.pattern', 'logging.structured'],
    advice: 'the log goes to standard output, in the form that yugate.log.format chooses',
  },
  { prefixes: ['spring.output.ansi'], advice: 'set the variable NO_COLOR or FORCE_COLOR' },
];

const OLDER_SHENYU: ForeignKeys[] = [
  {
    prefixes: ['shenyu.matchCache'],
    advice:
      'since ShenYu 2.6 the caches are limited in entries, by shenyu.selectorMatchCache.cache.maximumSize and shenyu.ruleMatchCache.cache.maximumSize',
    isHarmless: never,
  },
  {
    prefixes: ['shenyu.trie'],
    advice: 'since ShenYu 2.6 the tries are set under shenyu.selectorMatchCache.trie and shenyu.ruleMatchCache.trie',
  },
  {
    prefixes: ['shenyu.local.enable'],
    advice: 'the local API is turned on by shenyu.local.enabled',
    isHarmless: never,
  },
  { prefixes: ['shenyu.upstreamScheduledTime'], advice: 'set shenyu.upstreamCheck.interval, in milliseconds' },
  {
    prefixes: ['shenyu.filterTime', 'shenyu.filterTimeEnable'],
    advice: "shenyu.netty.http.accessLog logs each request's duration",
    isHarmless: whenFalse,
  },
  { prefixes: ['shenyu.sdk'], advice: "ShenYu's Java SDK is not part of Yugate" },
  { prefixes: ['soul'], advice: 'since ShenYu 2.4 these keys are under shenyu' },
];

/** These set up the JVM application or its framework, and nothing that a client or an operator sees. */
const HARMLESS: ForeignKeys = {
  prefixes: [
    ...['spring.application.name', 'spring.main', 'spring.banner', 'spring.jmx', 'spring.aop', 'spring.devtools'],
    ...[
      'spring.autoconfigure',
      'spring.threads',
      'spring.reactor',
      'spring.mvc.pathmatch',
      'management.info',
      'dubbo.application',
    ],
    ...['spring.cloud.compatibility-verifier', 'spring.cloud.refresh', 'logging.register-shutdown-hook'],
    // ShenYu has these two, and never reads them.
    ...['shenyu.sync.zookeeper.serializer', 'shenyu.sync.etcd.serializer'],
    // The loader itself obeys these.
    ...['spring.profiles', 'spring.config.activate'],
  ],
};

/** The first row that matches holds, so a narrow prefix stands before a wider one. */
const ROWS = [HARMLESS, ...DISCOVERY, ...CONFIG_SOURCES, ...SERVER, ...ACTUATOR, ...LOGGING, ...OLDER_SHENYU];

const MATCHERS = ROWS.map((row) => ({
  row,
  pattern: new RegExp(`^(${row.prefixes.map(keyPattern).join('|')})(\\.|$)`),
}));

export function foreignRowFor(written: string): ForeignKeys | undefined {
  const key = canonical(written);
  return MATCHERS.find(({ pattern }) => pattern.test(key))?.row;
}
