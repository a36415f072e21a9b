import { checkAddresses } from '../../../common/control-plane/addresses.js';
import { checkAes } from '../../../common/control-plane/admin-client.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, Int, List, Text } from '../../config/index.js';

@ConfigGroup('shenyu.sync.http', 'Sync from shenyu-admin by HTTP long polling.')
export class HttpSyncConfig implements ChecksItself {
  @List({ doc: 'The admins, as `http://host:9095`. Setting this turns the source on.' })
  url: string[] = [];

  @Text({ doc: 'The admin account to log in with.' })
  username?: string;

  @Text({ doc: 'The password for `username`.', secret: true })
  password?: string;

  @Text({
    doc: "The AES key that encrypts the password for the login. It must equal admin's `shenyu.aes.secret.key`.",
    secret: true,
  })
  aesSecretKey?: string;

  @Text({ doc: "The AES initialisation vector. It must equal admin's `shenyu.aes.secret.iv`.", secret: true })
  aesSecretIv?: string;

  @Int({ doc: 'The longest wait for a connection, in ms. 0 means no limit.' })
  connectionTimeout = 10_000;

  @Int({
    doc: 'The longest wait for a poll to end, in ms. 0 means no limit. Admin keeps a poll open for 60 s when nothing changes.',
  })
  readTimeout = 90_000;

  @Int({ doc: 'The longest wait to send a call, in ms.', noEffect: 'No call has a body.' })
  writeTimeout = 90_000;

  @Int({ doc: 'A delay between polls.', noEffect: 'ShenYu does not read it either.' })
  delayTime?: number;

  check(): KeyFinding[] {
    const findings = [...checkAddresses('url', this.url), ...checkAes(this, ['aesSecretKey', 'aesSecretIv'])];
    if (this.url.length > 0 && !(this.username && this.password)) {
      findings.push({ key: 'url', message: 'needs username and password: admin refuses other polls', warning: true });
    }
    return findings;
  }
}
