import { checkAddresses } from '../../common/control-plane/addresses.js';
import { checkEtcdAddresses } from '../../common/control-plane/etcd-session.js';
import { parseZooKeeperUrl } from '../../common/control-plane/zookeeper-session.js';
import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, List, Section, Text } from '../config/index.js';

const REGISTER_TYPES = ['zookeeper', 'etcd', 'consul'] as const;
export type RegisterType = (typeof REGISTER_TYPES)[number];

export class RegisterProps {
  @Text({ doc: 'The name that the gateway is registered under.' })
  name = 'shenyu-gateway';

  @Text({
    doc: 'The IPv4 address to announce. The start of an address, such as `10.0.`, picks the local address that begins so. When not set, it is detected.',
  })
  host?: string;

  @Int({ min: 1, max: 65_535, doc: 'The port to announce. When not set, it is the port that the gateway listens on.' })
  port?: number;

  @Int({ min: 1, doc: 'ZooKeeper: the session timeout in milliseconds.' })
  sessionTimeout = 30_000;

  @Int({ min: 1, doc: 'ZooKeeper: milliseconds to wait for a connection.' })
  connectionTimeout = 3000;

  @Int({ min: 1, doc: 'Milliseconds before the first retry of a failed registration; later waits double.' })
  baseSleepTime = 1000;

  @Int({ min: 1, doc: 'The longest wait between retries, in milliseconds.' })
  maxSleepTime = 30_000;

  @Int({ doc: 'ZooKeeper: the number of retries.', noEffect: 'registration is retried for ever' })
  maxRetries = 3;

  @Text({ secret: true, doc: 'ZooKeeper: `user:password` for digest authentication.' })
  digest?: string;

  @Int({ min: 1, doc: 'etcd: milliseconds to wait for an answer.' })
  etcdTimeout = 30_000;

  @Int({ min: 1, max: 86_400, doc: "etcd: the lease's time to live in seconds." })
  etcdTTL = 5;

  @Int({ min: 1, max: 86_400, doc: "Consul: the check's time to live in seconds." })
  checkTtl = 5;

  @Text({ secret: true, doc: 'Consul: the ACL token.' })
  token?: string;

  @List({ doc: "Consul: the service's tags." })
  tags: string[] = [];
}

@ConfigGroup(['shenyu.register', 'shenyu.instance'], "Announces the gateway's own address in a registry.")
export class RegisterConfig implements ChecksItself {
  @Bool({ doc: 'Registers the gateway once its port is bound, and removes the entry when the gateway begins to stop.' })
  enabled = false;

  @Text({ doc: 'The kind of registry: `zookeeper`, `etcd` or `consul`.' })
  registerType = 'zookeeper';

  @List({ doc: "The registry's addresses. For Consul, give exactly one agent. Required when registration is enabled." })
  serverLists: string[] = [];

  @Section(RegisterProps, { doc: 'What is announced, and the settings of each registry.' })
  props = new RegisterProps();

  check(): KeyFinding[] {
    const { enabled, registerType, serverLists, props } = this;
    const fault = (key: string, message: string) => [{ key, message }];
    if (!enabled) return [];
    if (!REGISTER_TYPES.includes(registerType as RegisterType)) {
      return fault('registerType', `must be one of ${REGISTER_TYPES.join(', ')}`);
    }
    if (serverLists.length === 0) return fault('serverLists', 'is required when registration is enabled');
    if (/^\.{0,2}$|[/\p{Cc}]/u.test(props.name)) return fault('props.name', 'must be a name with no / in it');
    if (registerType === 'zookeeper') {
      return parseZooKeeperUrl(serverLists.join(',')) ? [] : fault('serverLists', 'must be of the form host:port');
    }
    if (registerType === 'etcd') return checkEtcdAddresses('serverLists', serverLists);
    if (serverLists.length > 1) return fault('serverLists', 'must name one Consul agent');
    return checkAddresses('serverLists', serverLists);
  }
}
