import { parseZooKeeperUrl } from '../../../common/control-plane/zookeeper-session.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, Int, List, Text } from '../../config/index.js';

@ConfigGroup('shenyu.sync.zookeeper', 'Sync from ZooKeeper.')
export class ZooKeeperSyncConfig implements ChecksItself {
  @List({ doc: 'The servers, as `host:port[,host:port][/chroot]`. Setting this turns the source on.' })
  url: string[] = [];

  @Int({ min: 1, aliases: ['sessionTimeoutMilliseconds'], doc: 'The session timeout to ask for, in ms.' })
  sessionTimeout = 60_000;

  @Int({
    min: 1,
    aliases: ['connectionTimeoutMilliseconds'],
    doc: 'The longest wait for ZooKeeper to open a session, in ms.',
  })
  connectionTimeout = 15_000;

  @Int({ min: 1, doc: 'Replaces `yugate.sync.retryMinMs` for this source.' })
  baseSleepTimeMilliseconds?: number;

  @Int({ min: 1, doc: 'Replaces `yugate.sync.retryMaxMs` for this source.' })
  maxSleepTimeMilliseconds?: number;

  @Int({ doc: 'How often to try again.', noEffect: 'Yugate never stops trying.' })
  maxRetries?: number;

  @Text({ doc: 'Credentials of the `digest` scheme, as `user:password`.', secret: true })
  digest?: string;

  @Text({ doc: 'The path under which admin publishes. It is added after the chroot, if `url` has one.' })
  namespace?: string;

  /** The servers and the whole leading path. Undefined if the settings do not spell that. */
  ensemble(): ReturnType<typeof parseZooKeeperUrl> {
    const url = this.url.join(',').replace(/\/$/, '');
    return parseZooKeeperUrl(this.namespace ? `${url}/${this.namespace.replace(/^\//, '')}` : url);
  }

  check(): KeyFinding[] {
    if (this.url.length === 0 || this.ensemble()) return [];
    return parseZooKeeperUrl(this.url.join(','))
      ? [{ key: 'namespace', message: 'must be a ZooKeeper path' }]
      : [{ key: 'url', message: 'must be of the form host:port[,host:port][/chroot]' }];
  }
}
