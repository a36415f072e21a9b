import { checkAddresses } from '../../common/control-plane/addresses.js';
import { checkAes } from '../../common/control-plane/admin-client.js';
import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, Section, Text } from '../config/index.js';

export class HeartbeatProps {
  @Text({ doc: "The admin account's name." })
  username?: string;

  @Text({ secret: true, doc: "The admin account's password." })
  password?: string;

  @Text({ secret: true, doc: 'The AES key, for an admin that expects an encrypted password.' })
  aesSecretKey?: string;

  @Text({ secret: true, doc: 'The AES initialisation vector.' })
  aesSecretIv?: string;
}

@ConfigGroup('shenyu.heartbeat', "Keeps the gateway in admin 2.7's instance list when sync does not.")
export class HeartbeatConfig implements ChecksItself {
  @Bool({ doc: 'Sends a beat every 5 seconds, unless websocket or HTTP sync is configured: those carry their own.' })
  enabled = true;

  @List({ doc: "The admins' base URLs. Each gets every beat; with none, nothing is sent." })
  serverLists: string[] = [];

  @Section(HeartbeatProps, { doc: 'The login.' })
  props = new HeartbeatProps();

  check(): KeyFinding[] {
    if (!this.enabled) return [];
    const aes = checkAes(this.props, ['props.aesSecretKey', 'props.aesSecretIv']);
    return [...checkAddresses('serverLists', this.serverLists), ...aes];
  }
}
