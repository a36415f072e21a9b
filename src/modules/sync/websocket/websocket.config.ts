import { checkAddresses } from '../../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, List, Text } from '../../config/index.js';

@ConfigGroup('shenyu.sync.websocket', 'Sync from shenyu-admin over a websocket.')
export class WebsocketSyncConfig implements ChecksItself {
  @List({ doc: 'The admins, as `ws://host:9095/websocket`. Setting this turns the source on.' })
  urls: string[] = [];

  @Text({
    doc: 'The `Origin` header to send to admin. If you list several, separated by `;`, each is tried until admin accepts one.',
  })
  allowOrigin = '';

  @Text({ doc: 'The sync token that admin 2.7.2 asks for.', secret: true })
  token?: string;

  check(): KeyFinding[] {
    return checkAddresses('urls', this.urls, ['ws', 'wss']);
  }
}
