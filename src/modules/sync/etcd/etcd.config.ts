import { checkEtcdAddresses } from '../../../common/control-plane/etcd-session.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, Int, List } from '../../config/index.js';

const noEffect = 'ShenYu does not apply it either; see `yugate.sync.silenceMs`.';

@ConfigGroup('shenyu.sync.etcd', 'Sync from etcd, by its v3 API.')
export class EtcdSyncConfig implements ChecksItself {
  @List({ doc: 'The members, as `http://[user:password@]host:2379`. Setting this turns the source on.' })
  url: string[] = [];

  @Int({ doc: 'A session timeout, in ms.', noEffect })
  sessionTimeout?: number;

  @Int({ doc: 'A connection timeout, in ms.', noEffect })
  connectionTimeout?: number;

  check(): KeyFinding[] {
    return checkEtcdAddresses('url', this.url);
  }
}
