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

@ConfigGroup('shenyu.heartbeat', "Heartbeats that keep the gateway in admin 2.7's list of instances.")
export class HeartbeatConfig implements ChecksItself {
  @Bool({
    doc: 'Sends a heartbeat every 5 seconds. None is sent with websocket or HTTP sync, because those keep the gateway in the list themselves.',
  })
  enabled = true;

  @List({ doc: "The admins' base URLs. Each one gets every heartbeat. If the list is empty, nothing is sent." })
  serverLists: string[] = [];

  @Section(HeartbeatProps, { doc: 'The admin account that the gateway logs in with.' })
  props = new HeartbeatProps();

  check(): KeyFinding[] {
    if (!this.enabled) return [];
    const aes = checkAes(this.props, ['props.aesSecretKey', 'props.aesSecretIv']);
    return [...checkAddresses('serverLists', this.serverLists), ...aes];
  }
}
