import { checkAddresses } from '../../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, Int, List } from '../../config/index.js';

@ConfigGroup('shenyu.sync.consul', "Sync from Consul's key/value store.")
export class ConsulSyncConfig implements ChecksItself {
  @List({ doc: 'The agents, as `http://host:8500`. Setting this turns the source on.' })
  url: string[] = [];

  @Int({
    doc: 'How long Consul may keep a query open while it waits for a change, in ms, rounded down to whole seconds. 0 means `yugate.sync.silenceMs`.',
  })
  waitTime = 0;

  @Int({ doc: 'The wait after an error, in ms. 0 means `yugate.sync.retryMinMs`.' })
  watchDelay = 0;

  check(): KeyFinding[] {
    return checkAddresses('url', this.url);
  }
}
