import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, regexFaults, Section, Text } from '../config/index.js';

export class AllowedOriginConfig implements ChecksItself {
  @Text({ doc: 'The text between each of `prefixes` and `domain`.' })
  spacer = '.';

  @Text({ doc: 'The domain that each of `prefixes` is joined to, such as `example.org`.' })
  domain = '';

  @List({
    doc: 'Allowed subdomains of `domain`: `a` allows `a.example.org`, under the scheme that the gateway was called with.',
  })
  prefixes: string[] = [];

  @List({
    doc: 'The allowed origins. One without a scheme takes the scheme that the gateway was called with. `*` allows any origin.',
  })
  origins: string[] = [];

  @Text({ doc: 'Allows each origin that this regular expression matches as a whole.' })
  originRegex = '';

  check(): KeyFinding[] {
    return this.originRegex.trim() ? regexFaults('originRegex', this.originRegex.trim()) : [];
  }
}

@ConfigGroup('shenyu.cross', 'Cross-origin requests (CORS).')
export class CrossConfig implements ChecksItself {
  @Bool({ doc: 'Answers preflights and adds CORS headers.' })
  enabled = false;

  @List({ doc: "The request headers that a page may send, in addition to ShenYu's ten built-in ones. `*` allows any." })
  allowedHeaders: string[] = [];

  @List({ doc: 'The methods that a page may use. `*` allows any.' })
  allowedMethods = ['*'];

  @Bool({ doc: 'Allows every origin, whatever `allowedOrigin` says.' })
  allowedAnyOrigin = false;

  @Section(AllowedOriginConfig, { doc: 'The allowed origins.' })
  allowedOrigin = new AllowedOriginConfig();

  @List({ doc: 'The response headers that a page may read. `*` means all but `Set-Cookie`.' })
  allowedExpose: string[] = [];

  @Text({ doc: 'How long a browser may keep the answer to a preflight, in seconds.' })
  maxAge = '18000';

  @Bool({
    doc: 'Lets browsers send cookies and other credentials. If it is not set, it is true unless every origin is allowed.',
  })
  allowCredentials?: boolean;

  check(): KeyFinding[] {
    const { domain, prefixes, origins, originRegex } = this.allowedOrigin;
    const namesOrigins =
      origins.length > 0 || originRegex.trim() !== '' || (domain.trim() !== '' && prefixes.length > 0);
    if (!this.enabled || this.allowedAnyOrigin || namesOrigins) return [];
    const message =
      'is true, but no origin is allowed, so browsers refuse every cross-origin call; ' +
      'list them in allowedOrigin.origins, or set allowedAnyOrigin: true, which was the default up to ShenYu 2.4';
    return [{ key: 'enabled', message, warning: true }];
  }
}
