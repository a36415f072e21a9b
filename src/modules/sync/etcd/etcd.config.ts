import { type ChecksItself, ConfigGroup, Int, type KeyFinding, List } from '../../config/decorators.js';
import { checkAddresses } from '../../../common/control-plane/addresses.js';

const noEffect = 'ShenYu does not apply it either; see `yugate.sync.silenceMs`.';

@ConfigGroup('shenyu.sync.etcd', 'Sync from etcd, by its v3 API.')
export class EtcdSyncConfig implements ChecksItself {
  @List({ doc: 'The members, as `http://host:2379`. Turns this source on.' })
  url: string[] = [];

  @Int({ doc: 'A session timeout, in ms.', noEffect })
  sessionTimeout?: number;

  @Int({ doc: 'A connection timeout, in ms.', noEffect })
  connectionTimeout?: number;

  check(): KeyFinding[] {
    return checkAddresses('url', this.url);
  }
}
