import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, Text } from '../config/index.js';

@ConfigGroup('yugate.sync', 'Settings that all sync sources share.')
export class SyncConfig {
  @Int({
    min: 100,
    max: 3_600_000,
    doc: 'The connection counts as lost when an expected answer has not come for this many ms.',
  })
  silenceMs = 30_000;

  @Int({ min: 1, doc: 'The first delay before a new connection, in ms. It doubles with each failure.' })
  retryMinMs = 500;

  @Int({
    min: 1,
    doc: 'The longest delay before a new connection, in ms. A shenyu-admin that is not running is tried about once a second, unless `retryMinMs` is longer.',
  })
  retryMaxMs = 10_000;

  @Int({
    max: 60_000,
    doc: 'A refresh, or a removal from ZooKeeper, etcd or Consul, is held until the server has been quiet for this many ms, and applied as a whole.',
  })
  settleMs = 1000;

  @Bool({
    doc: 'When true, the gateway drops its routes at once if a source has none after a reconnect or a restart. When false, it keeps the old records until the source has routes again, or until an operator accepts the empty state.',
  })
  allowEmpty = false;
}

const NO_POLARIS = 'Yugate has no Polaris source.';

@ConfigGroup('shenyu.sync.polaris', 'Polaris is not supported. Its keys are accepted, and reported.')
export class PolarisConfig implements ChecksItself {
  @Text({ doc: 'The address of Polaris.' })
  url?: string;

  @Text({ doc: 'The Polaris namespace.', noEffect: NO_POLARIS })
  namespace?: string;

  @Text({ doc: 'The Polaris file group.', noEffect: NO_POLARIS })
  fileGroup?: string;

  check(): KeyFinding[] {
    const message = 'is not supported: no configuration will come from Polaris. Use another source, such as websocket';
    return this.url ? [{ key: 'url', message, warning: true }] : [];
  }
}
