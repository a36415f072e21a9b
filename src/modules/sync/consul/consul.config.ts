import { checkAddresses } from '../../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, Int, List } from '../../config/index.js';

@ConfigGroup('shenyu.sync.consul', "Sync from Consul's key/value store.")
export class ConsulSyncConfig implements ChecksItself {
  @List({ doc: 'The agents, as `http://host:8500`. Turns this source on.' })
  url: string[] = [];

  @Int({ doc: 'How long Consul may hold a query, in ms, cut to whole seconds; 0 is `yugate.sync.silenceMs`.' })
  waitTime = 0;

  @Int({ doc: 'The pause after an error, in ms; 0 leaves it to `yugate.sync.retryMinMs`.' })
  watchDelay = 0;

  check(): KeyFinding[] {
    return checkAddresses('url', this.url);
  }
}
