import { checkAddresses } from '../../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, Section, Text } from '../../config/index.js';

export class AcmConfig implements ChecksItself {
  @Bool({ doc: 'Use these settings in place of `url`, `namespace`, `username` and `password`.' })
  enabled = false;

  @Text({ doc: 'The host that gives the list of ACM servers. Its port is 8080 unless you give one.' })
  endpoint?: string;

  @Text({ doc: 'The ACM namespace.' })
  namespace?: string;

  @Text({ doc: 'The id of the key that signs each call.', secret: true })
  accessKey?: string;

  @Text({ doc: 'The key that signs each call.', secret: true })
  secretKey?: string;

  check(): KeyFinding[] {
    if (!this.enabled) return [];
    return this.endpoint
      ? checkAddresses('endpoint', [this.endpoint])
      : [{ key: 'endpoint', message: 'is required when ACM is enabled' }];
  }
}

@ConfigGroup('shenyu.sync.nacos', 'Sync from Nacos, by its v1 HTTP API.')
export class NacosSyncConfig implements ChecksItself {
  @List({ doc: 'The servers, as `host:8848`. Setting this turns the source on.' })
  url: string[] = [];

  @Text({ doc: 'The id of the Nacos namespace. When not set, the public namespace is used.' })
  namespace?: string;

  @Text({ doc: 'The account to log in with, if the server asks for one.' })
  username?: string;

  @Text({ doc: 'The password for `username`.', secret: true })
  password?: string;

  @Text({ doc: 'The path under which the server has its API.' })
  contextPath = 'nacos';

  @Section(AcmConfig, { doc: "Alibaba Cloud's hosted Nacos." })
  acm = new AcmConfig();

  tenant(): string {
    return (this.acm.enabled ? this.acm.namespace : this.namespace) ?? '';
  }

  check(): KeyFinding[] {
    return this.acm.enabled ? [] : checkAddresses('url', this.url);
  }
}
