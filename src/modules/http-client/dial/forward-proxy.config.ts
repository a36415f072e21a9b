import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, Int, Text } from '../../config/index.js';
import { hostMatcher } from './host-matcher.js';

export class ForwardProxyConfig implements ChecksItself {
  @Text({ doc: 'The HTTP proxy through which every upstream connection is tunnelled, with CONNECT.' })
  host?: string;

  @Int({ min: 1, max: 65_535, doc: "The proxy's port." })
  port?: number;

  @Text({ doc: 'The user for Basic authentication at the proxy.' })
  username?: string;

  @Text({ doc: 'The password for `proxy.username`.', secret: true })
  password?: string;

  @Text({ doc: 'A regular expression for the whole name of each host that is reached directly.' })
  nonProxyHostsPattern?: string;

  check(): KeyFinding[] {
    const findings: KeyFinding[] = [];
    if (this.host && !this.port) findings.push({ key: 'host', message: 'needs a `port` beside it' });
    try {
      hostMatcher(this.nonProxyHostsPattern);
    } catch (error) {
      const message = `expected a regular expression: ${(error as Error).message}`;
      findings.push({ key: 'nonProxyHostsPattern', message });
    }
    return findings;
  }
}
